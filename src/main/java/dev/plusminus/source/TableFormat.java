package dev.plusminus.source;

import java.util.List;
import java.util.Optional;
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
   * @param identity tells it from an earlier table of that name
   */
  record Pinned(LogicalPlan leaf, String name, long snapshot, String identity) {}

  /** What a run has settled about its tables. */
  interface Choices {
    /**
     * The name of a table that was opened at {@code origin}: its usual one, unless a table of
     * another origin has taken that.
     */
    String name(String usual, String origin);

    /** The snapshot to read in place of the latest. */
    Optional<Long> snapshot(String name);
  }

  /**
   * The live files that a scan reads.
   *
   * @param columns those of a scanned row: the required ones, and then the partition columns
   */
  record Scanned(FileScan files, List<Attribute> columns) {}

  /** Whether a leaf of a plan, analysed or optimised, is a table of this format. */
  boolean reads(LogicalPlan leaf);

  /** Empty if the table has no snapshot. */
  Optional<Pinned> pin(LogicalPlan leaf, Choices choices);

  /** The optimised leaf, as Spark should plan it for {@link #scan}. That plan is never run. */
  default LogicalPlan forPlanning(LogicalPlan leaf) {
    return leaf;
  }

  /**
   * Lists what the physical {@code scan} of an optimised leaf reads, or throws {@link NotByBlocks}.
   */
  Scanned scan(LogicalPlan leaf, SparkPlan scan, SparkSession spark);
}
