package dev.plusminus.input;

import dev.plusminus.storage.ObjectStores;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.CommandExecutionMode;
import org.apache.spark.sql.execution.QueryExecution;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.LogicalRelation;
import org.apache.spark.sql.execution.datasources.parquet.ParquetFileFormat;
import org.jspecify.annotations.Nullable;

/**
 * A query as it is handed to Spark's planner. Its scans of Parquet go through {@link
 * CheckedParquetFormat}, and those of an object store through {@link ObjectStores}. The caller's
 * own Dataset and session are not changed.
 */
public final class Query {
  /** Spark holds any two Parquet formats equal, so only an option makes the relation another. */
  private static final String CHECKED = "plusminus.checked";

  private final SparkSession spark;
  private final LogicalPlan plan;
  private @Nullable QueryExecution execution;

  private Query(SparkSession spark, LogicalPlan plan) {
    this.spark = spark;
    this.plan = plan;
  }

  /** What the caller has cached is read from the cache. */
  public static Query of(Dataset<Row> data) {
    LogicalPlan plan = data.queryExecution().withCachedData();
    return new Query(
        data.sparkSession(),
        plan.transformUpWithSubqueries(
            Scala.total(
                node ->
                    node instanceof LogicalRelation leaf
                            && leaf.relation() instanceof HadoopFsRelation files
                            && TableFormats.isPlainListing(files)
                        ? Relations.leafOver(leaf, checked(files))
                        : node)));
  }

  private static HadoopFsRelation checked(HadoopFsRelation files) {
    Map<String, String> options =
        new HashMap<>(ObjectStores.settings(Relations.configurationOf(files)));
    options.put(CHECKED, "true");
    return Relations.with(
        files.fileFormat().getClass() == ParquetFileFormat.class
            ? Relations.readAs(files, files.dataSchema(), new CheckedParquetFormat())
            : files,
        options,
        files.sparkSession());
  }

  public LogicalPlan plan() {
    return plan;
  }

  public List<Attribute> output() {
    return Scala.list(plan.output());
  }

  /** Another query in the same session, mostly made from this one's plan. */
  public Query with(LogicalPlan other) {
    return new Query(spark, other);
  }

  public QueryExecution execution() {
    if (execution == null) {
      execution = spark.sessionState().executePlan(plan, CommandExecutionMode.SKIP());
    }
    return execution;
  }
}
