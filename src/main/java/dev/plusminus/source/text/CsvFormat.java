package dev.plusminus.source.text;

import static java.util.Objects.requireNonNull;

import dev.plusminus.result.Warning;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** A table of CSV files. Each file's columns are matched to the first file's by name. */
final class CsvFormat implements RecordFormat {
  private static final long serialVersionUID = 1;

  /** How much of the first file {@link #check} reads. */
  private static final int CHECKED_BYTES = 1 << 16;

  final CsvDialect dialect;

  /** The first file's header; empty if the files have none. */
  final List<String> header;

  final int width;

  /** The cells of most of the first file's rows, which may all end in a spare delimiter. */
  final int usualWidth;

  final TextOptions options;

  private final Map<String, CsvColumn> columns;
  private final @Nullable String whyNotSplittable;
  private final Map<String, String> detected;

  private final String firstName;

  /** Known on the driver only. */
  private final transient @Nullable TextFile firstFile;

  private final transient @Nullable List<Warning> warnings;

  record CsvColumn(StructField field, Notation notation, int position) implements Serializable {}

  CsvFormat(
      CsvDialect dialect,
      List<String> header,
      int width,
      int usualWidth,
      TextOptions options,
      Map<String, CsvColumn> columns,
      @Nullable String whyNotSplittable,
      Map<String, String> detected,
      List<Warning> warnings,
      TextFile firstFile) {
    this.warnings = warnings;
    this.dialect = dialect;
    this.header = header;
    this.width = width;
    this.usualWidth = usualWidth;
    this.options = options;
    this.columns = columns;
    this.whyNotSplittable = whyNotSplittable;
    this.detected = detected;
    this.firstFile = firstFile;
    this.firstName = firstFile.toString();
  }

  /** A column without a name is called as Spark calls it. */
  static String nameAt(String cell, int position) {
    return cell.isEmpty() ? "_c" + position : cell;
  }

  CsvColumn column(String name) {
    return requireNonNull(columns.get(RecordFormat.fold(name)));
  }

  /** The format, as far as notations go, that a file would have if it were the whole table. */
  CsvFormat alone(TextFile file) {
    return options.notation().isPresent() || file.toString().equals(firstName)
        ? this
        : CsvSurvey.format(file, options);
  }

  Notation notation(String name) {
    CsvColumn column = columns.get(RecordFormat.fold(name));
    return column == null ? Notation.DOUBTFUL : column.notation();
  }

  @Override
  public StructType schema() {
    return new StructType(
        columns.values().stream().map(CsvColumn::field).toArray(StructField[]::new));
  }

  @Override
  public Map<String, String> detected() {
    return detected;
  }

  @Override
  public List<Warning> warnings() {
    return requireNonNull(warnings);
  }

  @Override
  public @Nullable String whyNotSplittable() {
    return whyNotSplittable;
  }

  @Override
  public void check(StructType required) {
    try (Records records = open(requireNonNull(firstFile), required).read(0, CHECKED_BYTES)) {
      while (records.next() != null) {
        // Reading a row is its check.
      }
    }
  }

  @Override
  public FileRecords open(TextFile file, StructType required) {
    return new CsvFile(this, file, required);
  }
}
