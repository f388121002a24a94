package dev.plusminus.source.text;

import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Warning;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/** Works out a CSV file's dialect, header and column types from its first lines. */
public final class CsvSurvey {
  private static final int BYTES = 1 << 18;
  private static final int LEAST_LINES = 20;
  private static final int MOST_LINES = 4000;
  private static final int LINES_FOR_DIALECT = 200;

  /** Where two fit equally the earlier wins, since commas also turn up inside cells. */
  private static final List<String> DELIMITERS = List.of("\t", ";", "|", ",");

  /** A quoted cell, inside which no character is the delimiter. */
  private static final Pattern QUOTED = Pattern.compile("(?<![^\\t;|, ])\"[^\"]*\"");

  static final Pattern SEPARATOR_LINE = Pattern.compile("(?i)\"?sep=(.)\"?[,;\t ]*");

  private final TextFile file;
  private final TextOptions options;
  private final Map<String, String> detected = new LinkedHashMap<>();
  private final List<String> lines = new ArrayList<>();
  private final boolean hasHeader;
  private @Nullable String delimiter;

  private CsvSurvey(TextFile file, TextOptions options) {
    this.file = file;
    this.options = options;
    this.hasHeader = options.flag("header").orElse(true);
    this.delimiter = options.delimiter();
  }

  /** The format of a table whose first file is this one. */
  public static RecordFormat of(TextFile file, TextOptions options) {
    return format(file, options);
  }

  static CsvFormat format(TextFile file, TextOptions options) {
    try {
      return new CsvSurvey(file, options).survey();
    } catch (CellType.Unreadable e) {
      throw new BadInputException("%s: %s", file, String.valueOf(e.getMessage()));
    }
  }

  private CsvFormat survey() {
    readLines();
    boolean firstIsHeader = !hasHeader || options.skipRows().isPresent();
    CsvHead head = new CsvHead(lines, dialect(firstIsHeader), firstIsHeader);
    if (head.isEmpty()) {
      throw new BadInputException(
          head.spansLines()
              ? "%s has a quote that is never closed. If quotes are plain text here, use --option"
                  + " quote="
              : "%s is empty.",
          file);
    }
    if (options.flag("header").isEmpty() && head.headerLooksLikeData()) {
      throw new BadInputException(
          "%s seems to have no header: its first row is %s. Settle it with --option header=false or"
              + " --option header=true.",
          file, CellType.show(String.join(head.dialect().delimiter(), head.header())));
    }
    if (head.header().length > 1) {
      detected.put("delimiter", head.dialect().delimiter().replace("\t", "tab"));
    }
    if (head.titleRecords() > 0) {
      detected.put("titleRows", Integer.toString(head.titleRecords()));
    }
    boolean multiLine = options.flag("multiLine").orElse(false) || head.spansLines();
    if (multiLine) {
      detected.put("multiLine", "true");
    }
    String whole =
        !file.isSeekable()
            ? "compressed or UTF-16 text cannot be read in parts"
            : multiLine ? "a quoted cell may hold line breaks" : null;
    return columns(head, whole);
  }

  private void readLines() {
    detected.put("format", "csv");
    try (Lines source = file.lines(0, Long.MAX_VALUE)) {
      for (int skip = options.skipRows().orElse(0); skip > 0 && source.next() != null; ) {
        skip--;
      }
      long bytes = 0;
      for (String line = source.next(); line != null; line = source.next()) {
        Matcher separator = SEPARATOR_LINE.matcher(line);
        if (lines.isEmpty() && separator.matches()) {
          delimiter = Objects.requireNonNullElse(delimiter, separator.group(1));
        } else {
          lines.add(line);
        }
        bytes += line.length();
        if (lines.size() >= MOST_LINES
            || bytes > (lines.size() < LEAST_LINES ? 32L * BYTES : BYTES)) {
          break;
        }
      }
      file.describe(detected, source.sawLegacyLine());
    }
  }

  private CsvDialect dialect(boolean firstIsHeader) {
    if (delimiter != null) {
      return dialectWith(delimiter);
    }
    List<String> first = lines.subList(0, Math.min(lines.size(), LINES_FOR_DIALECT));
    if (options.notation().equals(Optional.of(Notation.COMMA))
        && !hasHeader
        && first.stream()
            .allMatch(line -> line.isBlank() || Notation.COMMA.normalise(line.strip()) != null)) {
      return dialectWith("\t");
    }
    List<CsvHead> heads =
        DELIMITERS.stream()
            .filter(
                candidate ->
                    first.stream()
                        .anyMatch(
                            line ->
                                line.contains(candidate)
                                    && QUOTED.matcher(line).replaceAll("").contains(candidate)))
            .map(candidate -> new CsvHead(first, dialectWith(candidate), firstIsHeader))
            .toList();
    return heads.stream()
        .filter(head -> hasHeader && head.fit() > 0)
        .max(Comparator.comparingDouble(CsvHead::fit))
        .or(
            () ->
                heads.stream()
                    .filter(
                        head ->
                            head.isRectangular()
                                || (!hasHeader && !head.isEmpty() && head.header().length > 1))
                    .findFirst())
        .map(CsvHead::dialect)
        // One column. Any commas in it are part of its numbers.
        .orElse(dialectWith("\t"));
  }

  /** Spark writes a quote inside a cell as \", and spreadsheets as "". */
  private CsvDialect dialectWith(String between) {
    char quote = options.character("quote").orElse('"');
    Pattern backslashed = Pattern.compile("\\\\\"(?!\"|$|" + Pattern.quote(between) + ")");
    boolean backslash =
        quote == '"'
            && lines.stream()
                .anyMatch(line -> line.contains("\\\"") && backslashed.matcher(line).find());
    return new CsvDialect(
        between,
        quote,
        options.character("escape").orElse(backslash ? '\\' : quote),
        options.character("comment").orElse('\0'));
  }

  private CsvFormat columns(CsvHead head, @Nullable String whyNotSplittable) {
    StructField[] stated = options.schema().fields();
    String[] header = hasHeader ? RowNames.complete(head.header(), options) : head.header();
    String[] names = header.clone();
    ColumnSurvey[] surveys = new ColumnSurvey[hasHeader ? CsvCells.usedWidth(names) : names.length];
    Set<String> markers = new TreeSet<>();
    Missing missing = options.missing();
    for (int i = 0; i < surveys.length; i++) {
      names[i] =
          !hasHeader && i < stated.length
              ? stated[i].name()
              : CsvFormat.nameAt(hasHeader ? names[i] : "", i);
      surveys[i] = new ColumnSurvey();
      for (String[] record : head.body(hasHeader)) {
        if (i < record.length && !missing.marks(record[i])) {
          surveys[i].add(record[i]);
        } else if (i < record.length && !record[i].isEmpty()) {
          markers.add(record[i]);
        }
      }
    }
    Map<String, StructField> types = new LinkedHashMap<>();
    Arrays.stream(stated).forEach(field -> types.put(RecordFormat.fold(field.name()), field));
    Notation ofFile = notationOfFile(surveys, head.dialect().delimiter());
    Map<String, CsvFormat.CsvColumn> columns = new LinkedHashMap<>();
    for (int i = 0; i < surveys.length; i++) {
      String key = RecordFormat.fold(names[i]);
      StructField given = types.remove(key);
      DataType type =
          given == null ? surveys[i].type() : CellType.supported(names[i], given.dataType());
      Notation notation = options.notation().orElse(surveys[i].notation(ofFile));
      if (notation == Notation.COMMA && type instanceof NumericType) {
        detected.put("decimal", "comma");
      }
      StructField field =
          given == null
              ? ColumnNote.DOUBT.on(
                  surveys[i].guessed(names[i], type, file, options),
                  doubt(surveys[i], names[i], notation))
              : surveys[i].stated(names[i], type, options);
      columns.putIfAbsent(key, new CsvFormat.CsvColumn(field, notation, i));
    }
    if (!types.isEmpty()) {
      throw new BadInputException(
          "--option schema names \"%s\", which is not a column of %s.",
          types.values().iterator().next().name(), file);
    }
    if (!markers.isEmpty()) {
      detected.put("missing", String.join(" ", markers));
    }
    return new CsvFormat(
        head.dialect(),
        hasHeader ? List.of(header) : List.of(),
        surveys.length,
        head.usualWidth(),
        options,
        columns,
        whyNotSplittable,
        detected,
        warnings(head),
        file);
  }

  private List<Warning> warnings(CsvHead head) {
    List<Warning> warnings = new ArrayList<>();
    if (head.hasWideTitle()) {
      warnings.add(
          new Warning(
              "guessed-title",
              String.format(
                  Locale.ROOT,
                  "The rows of %s above %s were taken for a title. If the table begins with them,"
                      + " use --option skipRows=0.",
                  file,
                  CellType.show(String.join(head.dialect().delimiter(), head.header())))));
    }
    if (hasHeader && options.flag("rowNames").isEmpty()) {
      warnings.addAll(RowNames.check(head, lines, file));
    }
    return warnings;
  }

  private @Nullable String doubt(ColumnSurvey survey, String column, Notation notation) {
    String cell = options.notation().isPresent() ? null : survey.thousandsByHearsay(notation);
    return cell == null
        ? null
        : String.format(
            Locale.ROOT,
            "%s in column \"%s\" of %s was read as %s, going by the file's other columns. Settle it"
                + " with --option decimal=. or --option decimal=,",
            CellType.show(cell),
            column,
            file,
            notation.normalise(cell));
  }

  /** What the columns that prove a notation suggest for those that do not. */
  private static Notation notationOfFile(ColumnSurvey[] surveys, String between) {
    Set<Notation> proven =
        Arrays.stream(surveys)
            .flatMap(survey -> survey.suggestedNotation().stream())
            .collect(Collectors.toSet());
    if (proven.equals(Set.of(Notation.POINT))) {
      // Semicolons go with decimal commas, so there a price of 1,759 is not taken for thousands.
      return between.equals(";") ? Notation.OPEN : Notation.POINT;
    }
    // Between commas, a cell such as "1,2" is as likely a list as a number.
    if (proven.equals(Set.of(Notation.COMMA)) && !between.equals(",")) {
      return Notation.COMMA;
    }
    return between.equals(";") || !proven.isEmpty() ? Notation.DOUBTFUL : Notation.OPEN;
  }
}
