package dev.plusminus.source.text;

import dev.plusminus.result.BadInputException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Reads the required columns of one CSV file, and refuses any row that does not fit its header. */
final class CsvFile implements RecordFormat.FileRecords {
  /** How much of a file's head is searched for quoted line breaks before a later range is read. */
  private static final int HEAD_BYTES = 1 << 13;

  private final CsvFormat format;
  private final TextFile file;
  private final CsvCells cells;
  private final boolean inParts;
  private final CellType[] types;
  private final int[] positions;
  private final List<Supplier<Notation>> ownNotations;
  private final TotalRows totals;

  /** Tab-separated files seldom quote, so there a quote that spans rows may be plain text. */
  private final boolean doubtsQuotes;

  private int width;

  /** This file's header, if it has words that no row of data would repeat. */
  private String[] repeatable = new String[0];

  /** The header's cells, counting any without a name at its end. */
  private int headerCells;

  /** The offset of the first record; negative until the header has been read. */
  private long dataStart = -1;

  CsvFile(CsvFormat format, TextFile file, StructType required) {
    this.format = format;
    this.file = file;
    this.cells = new CsvCells(format.dialect, true);
    this.inParts = format.whyNotSplittable() == null;
    this.types =
        Arrays.stream(required.fields())
            .map(
                field ->
                    new CellType(
                        field,
                        format.notation(field.name()),
                        format.dialect.delimiter().equals(","),
                        format.options.missing()))
            .toArray(CellType[]::new);
    Supplier<CsvFormat> alone = new Once<>(() -> format.alone(file));
    this.ownNotations =
        Arrays.stream(required.fieldNames())
            .<Supplier<Notation>>map(name -> () -> alone.get().notation(name))
            .toList();
    this.totals = new TotalRows(file, format.dialect, format.options.totalRows());
    this.doubtsQuotes =
        format.dialect.delimiter().equals("\t") && format.options.character("quote").isEmpty();
    this.positions =
        Arrays.stream(required.fieldNames())
            .mapToInt(name -> format.column(name).position())
            .toArray();
    this.width = format.width;
    this.headerCells = format.width;
    if (inParts && !file.isSeekable()) {
      throw new NotSplittableException(file + " is compressed or UTF-16");
    }
  }

  @Override
  public RecordFormat.Records read(long start, long end) {
    if (start > 0 && dataStart < 0) {
      try (Lines head = file.lines(0, HEAD_BYTES)) {
        readHeader(head);
        refuseQuotedBreaks(head);
      }
    }
    Lines lines = file.lines(start == 0 ? 0 : Math.max(start, dataStart), end);
    totals.beginRange(start == 0);
    RecordFormat.Records records =
        new RecordFormat.Records() {
          @Override
          public @Nullable Object @Nullable [] next() {
            try {
              return nextRow(lines);
            } catch (CellType.Unreadable e) {
              String where = lines.where();
              // The range may have begun inside a quoted cell, whose lines are no rows at all.
              refuseQuotedBreaks(lines);
              throw new BadInputException("%s: %s", where, String.valueOf(e.getMessage()));
            }
          }

          @Override
          public void close() {
            lines.close();
          }
        };
    try {
      if (start == 0) {
        readHeader(lines);
      }
      return records;
    } catch (RuntimeException e) {
      records.close();
      throw e;
    }
  }

  private void refuseQuotedBreaks(Lines lines) {
    for (String line = inParts ? lines.next() : null; line != null; line = lines.next()) {
      refuseQuotedBreak(line);
    }
  }

  private void refuseQuotedBreak(String line) {
    if (inParts && format.dialect.hasOddQuotes(line) && !cells.isComment(line)) {
      throw NotSplittableException.quotedLineBreak(file.toString());
    }
  }

  private String[] split(String line, Lines lines) {
    refuseQuotedBreak(line);
    String record = inParts ? line : cells.record(line, lines::nextBeyond);
    if (doubtsQuotes
        && width > 1
        && record.length() > line.length()
        && record
            .lines()
            .allMatch(part -> part.chars().filter(c -> c == '\t').count() == width - 1)) {
      throw new CellType.Unreadable(
          "the quote in %s closes on a later line, yet each line could be a row of its own. If"
              + " quotes are plain text here, use --option quote= and otherwise --option"
              + " 'quote=\"'.",
          CellType.show(line));
    }
    return cells.split(record);
  }

  /**
   * ScanAccounts the title and the header. The header is the first record with most of the known
   * names.
   */
  private void readHeader(Lines lines) {
    for (int skip = format.options.skipRows().orElse(0); skip > 0 && lines.nextBeyond() != null; ) {
      skip--;
    }
    Set<String> known =
        format.header.stream()
            .filter(name -> !name.isEmpty())
            .map(RecordFormat::fold)
            .collect(Collectors.toSet());
    String first = null;
    for (int passed = 0; !known.isEmpty(); ) {
      String line = lines.nextBeyond();
      if (line == null && first == null) {
        break;
      }
      String[] record =
          line == null || CsvSurvey.SEPARATOR_LINE.matcher(line).matches()
              ? new String[0]
              : RowNames.complete(titleOrHeader(line, lines), format.options);
      long matches = Arrays.stream(record).map(RecordFormat::fold).filter(known::contains).count();
      if (2 * matches > known.size()
          || (matches > 0 && CsvCells.usedWidth(record) == format.width && !isData(record))) {
        match(record, lines);
        break;
      }
      first = first == null && record.length > 0 ? line : first;
      passed += record.length > 0 ? 1 : 0;
      if (line == null || passed > CsvHead.LONGEST_TITLE || isData(record)) {
        throw new BadInputException(
            "%s does not have the header of the table's first file, %s. It begins with %s. Leave it"
                + " out with a narrower --input.",
            file,
            CellType.show(String.join(format.dialect.delimiter(), format.header)),
            CellType.show(String.valueOf(first)));
      }
    }
    dataStart = lines.position();
  }

  private String[] titleOrHeader(String line, Lines lines) {
    try {
      return split(line, lines);
    } catch (CellType.Unreadable e) {
      throw new BadInputException("%s: %s", lines.where(), String.valueOf(e.getMessage()));
    }
  }

  private boolean isData(String[] record) {
    return CsvCells.usedWidth(record) == format.width
        && Arrays.stream(record).anyMatch(Notation::isNumber)
        && !Arrays.asList(record).equals(format.header);
  }

  private void match(String[] header, Lines lines) {
    width = CsvCells.usedWidth(header);
    headerCells = header.length;
    repeatable =
        width > 1
                && !Arrays.stream(header)
                    .allMatch(cell -> cell.isEmpty() || Notation.isNumber(cell))
            ? header
            : repeatable;
    Map<String, Integer> found = new HashMap<>();
    for (int i = 0; i < width; i++) {
      found.merge(RecordFormat.fold(CsvFormat.nameAt(header[i], i)), i, (earlier, later) -> -1);
    }
    for (int i = 0; i < types.length; i++) {
      Integer position = found.get(RecordFormat.fold(types[i].column()));
      if (position == null) {
        throw new BadInputException(
            "%s has no column \"%s\". Leave the file out with a narrower --input.",
            lines.where(), types[i].column());
      }
      if (position < 0) {
        throw new BadInputException(
            "%s has a duplicate column name, \"%s\". Rename one, or go by position with --option"
                + " header=false --option skipRows=1.",
            lines.where(), types[i].column());
      }
      positions[i] = position;
    }
  }

  private @Nullable Object @Nullable [] nextRow(Lines lines) {
    for (String line = lines.next(); line != null; line = lines.next()) {
      String[] record = split(line, lines);
      // A lone Ctrl-Z, with which DOS programs end a file, is trimmed away like a blank line.
      // Files that were joined end to end repeat their header.
      if (record.length == 0 || Arrays.equals(record, repeatable)) {
        continue;
      }
      // One spare empty cell is not harmless: an unquoted delimiter pushes an empty last cell out.
      boolean spareAsUsual =
          record.length == format.usualWidth
              && record.length > width
              && CsvCells.usedWidth(record) <= width;
      if (record.length != width && record.length != headerCells && !spareAsUsual) {
        throw new CellType.Unreadable(
            "%s has %d cells, but the table has %d columns. Mend the row, or name the delimiter"
                + " with --option delimiter=C.",
            CellType.show(line), record.length, width);
      }
      TotalRows.Kind kind = totals.kindOf(record, line, lines, dataStart);
      if (kind == TotalRows.Kind.LAST) {
        return null;
      }
      if (kind == TotalRows.Kind.SUBTOTAL) {
        continue;
      }
      @Nullable Object[] values = new Object[types.length];
      for (int i = 0; i < values.length; i++) {
        values[i] = types[i].read(record[positions[i]], ownNotations.get(i));
      }
      return values;
    }
    return null;
  }
}
