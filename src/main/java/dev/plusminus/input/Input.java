package dev.plusminus.input;

import dev.plusminus.result.Warning;
import dev.plusminus.text.StrictFileFormat;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.LogicalRelation;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * A table that is ready to be queried.
 *
 * @param label what messages call it
 * @param detected what was worked out about its files
 * @param metadataQueries the passes made to list it and find its schema
 */
public record Input(
    Dataset<Row> data,
    String label,
    Map<String, String> detected,
    List<Warning> warnings,
    int metadataQueries) {
  /** The key in {@code detected} of the columns that were left out for their type. */
  static final String UNREADABLE = "unreadableColumns";

  /** The files behind the table, if it is nothing but files. */
  Optional<HadoopFsRelation> relation() {
    return data.queryExecution().analyzed() instanceof LogicalRelation logical
            && logical.relation() instanceof HadoopFsRelation relation
        ? Optional.of(relation)
        : Optional.empty();
  }

  /** Whether the types of the columns were guessed from text. */
  public boolean isSurveyed() {
    return detected.containsKey("encoding");
  }

  /** The same surveyed files, with some columns read as they are written. */
  public Input withText(Set<List<String>> paths) {
    HadoopFsRelation files = relation().orElseThrow();
    StructType schema = withText(files.dataSchema(), List.of(), paths);
    return new Input(
        StrictFileFormat.read(files, schema, files.fileFormat()),
        label,
        detected,
        warnings,
        metadataQueries);
  }

  private static StructType withText(StructType type, List<String> outer, Set<List<String>> paths) {
    List<StructField> fields = new ArrayList<>();
    for (StructField field : type.fields()) {
      List<String> path = Stream.concat(outer.stream(), Stream.of(field.name())).toList();
      fields.add(
          paths.contains(path)
              ? DataTypes.createStructField(field.name(), DataTypes.StringType, true)
              : field.dataType() instanceof StructType inner
                  ? DataTypes.createStructField(field.name(), withText(inner, path, paths), true)
                  : field);
    }
    return DataTypes.createStructType(fields);
  }

  /** What to add to a message about an unknown column. */
  public String noteOnColumns() {
    return detected.containsKey(UNREADABLE)
        ? " Spark cannot read the Parquet type of "
            + detected.get(UNREADABLE)
            + ". To use that, write it as another type."
        : "";
  }

  /** Whether the table's columns were taken from one of several Parquet or ORC files. */
  public boolean mayGainColumns() {
    HadoopFsRelation relation = relation().orElse(null);
    return relation != null
        && metadataQueries > 0
        && relation.fileFormat().getClass().getSimpleName().matches("(Parquet|Orc)FileFormat")
        && Scala.map(relation.options()).keySet().stream()
            .noneMatch("mergeSchema"::equalsIgnoreCase)
        && relation.inputFiles().length > 1;
  }

  /** A caller's own Dataset. */
  public static Input of(Dataset<?> data) {
    return new Input(data.toDF(), "the Dataset", Map.of(), List.of(), 0);
  }
}
