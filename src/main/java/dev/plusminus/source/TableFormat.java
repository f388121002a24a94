package dev.plusminus.source;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.SparkPlan;

/**
 * A format such as Delta, whose tables are a chosen set of Parquet files with deletes and a history
 * of columns. Its library may be absent.
 */
public interface TableFormat {
  /**
   * A table at one snapshot.
   *
   * @param leaf reads that snapshot, whatever is committed later
   * @param name tells the table from the others of a query
   */
  record Pinned(LogicalPlan leaf, String name, long snapshot) {}

  /**
   * The live files that a scan reads.
   *
   * @param columns those of a scanned row: the required ones, and then the partition columns
   */
  record Scanned(FileScan files, List<Attribute> columns) {}

  /** Whether a leaf of a plan, analysed or optimised, is a table of this format. */
  boolean reads(LogicalPlan leaf);

  /**
   * {@code wanted} may give a snapshot for the table's name, in place of its latest. Empty if it
   * has none.
   */
  Optional<Pinned> pin(LogicalPlan leaf, Function<String, Optional<Long>> wanted);

  /** The optimised leaf, as Spark should plan it for {@link #scan}. That plan is never run. */
  default LogicalPlan forPlanning(LogicalPlan leaf) {
    return leaf;
  }

  /**
   * Lists what the physical {@code scan} of an optimised leaf reads, or throws {@link NotByBlocks}.
   */
  Scanned scan(LogicalPlan leaf, SparkPlan scan, SparkSession spark);
}
