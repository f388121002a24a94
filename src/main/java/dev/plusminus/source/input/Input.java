package dev.plusminus.source.input;

import dev.plusminus.result.Warning;
import dev.plusminus.source.FileTable;
import dev.plusminus.source.parquet.Widening;
import dev.plusminus.source.text.ColumnNote;
import dev.plusminus.source.text.ColumnUse;
import dev.plusminus.source.text.DateOrder;
import dev.plusminus.source.text.DateOrders;
import dev.plusminus.source.text.StrictFileFormat;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * A table that is ready to be queried.
 *
 * @param label what messages call it
 * @param detected what was worked out about its files
 * @param notices what to know about the way that it was opened
 * @param metadataQueries the passes made to list it and find its schema
 */
public record Input(
    Dataset<Row> data,
    String label,
    Map<String, String> detected,
    List<Warning> notices,
    int metadataQueries) {
  /** The key in {@code detected} of the columns that were left out for their type. */
  static final String UNREADABLE = "unreadableColumns";

  /** A caller's own Dataset. */
  public static Input of(Dataset<?> data) {
    return new Input(data.toDF(), "the Dataset", Map.of(), List.of(), 0);
  }

  /** The files behind the table, if it is nothing but files. */
  Optional<FileTable> relation() {
    return FileTable.of(data);
  }

  private Optional<StrictFileFormat> strictFormat() {
    return relation()
        .map(FileTable::format)
        .filter(StrictFileFormat.class::isInstance)
        .map(StrictFileFormat.class::cast);
  }

  /** Whether the types of the columns were guessed from text. */
  public boolean isSurveyed() {
    return strictFormat().isPresent();
  }

  /** Whether the way that a query uses some column, or partition, decides how it is read. */
  public boolean hasGuesses() {
    return isSurveyed()
        || relation().stream()
            .flatMap(files -> Arrays.stream(files.partitionSchema().fields()))
            .anyMatch(field -> ColumnNote.GUESSED.isOn(field.metadata()));
  }

  /** The guesses that could well be wrong, among them those that reading has met so far. */
  public List<Warning> warnings() {
    return strictFormat().map(StrictFileFormat::warnings).orElse(notices);
  }

  public Input with(Dataset<Row> other) {
    return new Input(other, label, detected, notices, metadataQueries);
  }

  Input over(FileTable files) {
    return with(files.toDataset());
  }

  /** The same files, with each column read as a query needs it. A path names a nested field. */
  public Input serving(Map<List<String>, ColumnUse> uses) {
    FileTable files = relation().orElseThrow();
    Input input =
        over(Partitions.of(files).map(partitions -> partitions.serving(uses)).orElse(files));
    return strictFormat()
        .map(
            format ->
                input.retyped(
                    (path, field) -> {
                      StructField served =
                          uses.containsKey(path) ? uses.get(path).serve(field) : field;
                      if (!uses.containsKey(path) || !ColumnUse.isTemporal(served.dataType())) {
                        return served;
                      }
                      DateOrder order =
                          format
                              .options()
                              .dateOrder()
                              .orElseGet(() -> DateOrders.find(files, format, path));
                      return ColumnNote.ZONE.on(
                          ColumnNote.DATE_ORDER.on(served, order), files.zone());
                    }))
        .orElse(input);
  }

  /** The same files, with each data column that is no struct as {@code change} makes it. */
  public Input retyped(BiFunction<List<String>, StructField, StructField> change) {
    FileTable files = relation().orElseThrow();
    return over(files.withSchema(retyped(files.dataSchema(), List.of(), change)));
  }

  private static StructType retyped(
      StructType type,
      List<String> outer,
      BiFunction<List<String>, StructField, StructField> change) {
    List<StructField> fields = new ArrayList<>();
    for (StructField field : type.fields()) {
      List<String> path = Stream.concat(outer.stream(), Stream.of(field.name())).toList();
      fields.add(
          field.dataType() instanceof StructType inner
              ? new StructField(field.name(), retyped(inner, path, change), true, field.metadata())
              : change.apply(path, field));
    }
    return new StructType(fields.toArray(StructField[]::new));
  }

  /** The same Parquet files, with types that hold those of one more file too, where any can. */
  public Input widenedFor(StructType ofFile) {
    return relation()
        .filter(files -> files.isReadBy("parquet"))
        .map(files -> over(files.withSchema((StructType) Widening.of(files.dataSchema(), ofFile))))
        .orElse(this);
  }

  /** What to add to a message about an unknown column. */
  public String noteOnColumns() {
    return detected.containsKey(UNREADABLE)
        ? " Spark cannot read the Parquet type of "
            + detected.get(UNREADABLE)
            + ". To use that, write it as another type. Until then, only the first file's columns"
            + " are known."
        : "";
  }

  /** Whether the table's columns were taken from one of several Parquet or ORC files. */
  public boolean mayGainColumns() {
    FileTable relation = relation().orElse(null);
    return relation != null
        && metadataQueries > 0
        && (relation.isReadBy("parquet") || relation.isReadBy("orc"))
        && relation.option("mergeSchema").isEmpty()
        && relation.files().size() > 1;
  }
}
