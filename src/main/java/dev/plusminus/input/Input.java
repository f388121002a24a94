package dev.plusminus.input;

import dev.plusminus.result.Warning;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;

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
  /** Whether the table's columns were taken from one of several Parquet or ORC files. */
  public boolean mayGainColumns() {
    return data.queryExecution().analyzed()
            instanceof org.apache.spark.sql.execution.datasources.LogicalRelation logical
        && metadataQueries > 0
        && logical.relation() instanceof HadoopFsRelation relation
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
