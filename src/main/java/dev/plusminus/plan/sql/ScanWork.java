package dev.plusminus.plan.sql;

import dev.plusminus.spark.Scala;
import org.apache.spark.sql.catalyst.expressions.aggregate.DeclarativeAggregate;
import org.apache.spark.sql.catalyst.planning.PhysicalAggregation$;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/** Weighs the parts of a query against each other, by their columns and their calls. */
public final class ScanWork {
  /**
   * The work of a call on each row, where reading one column is 1. Quantiles and distinct values
   * are sorted or hashed.
   */
  private static final double A_CALL = 0.5;

  private static final double A_DISTINCT_CALL = 3;
  private static final double A_QUANTILE = 10;

  private ScanWork() {}

  /** That of Spark's own run, in bytes of one column. */
  public static double of(LogicalPlan node) {
    double own = 0;
    for (LogicalPlan child : Scala.list(node.children())) {
      own +=
          child.children().isEmpty()
              ? column(child) * Math.max(1, node.references().size())
              : of(child)
                  + (child instanceof Filter && child.children().head().children().isEmpty()
                      ? column(child) * node.references().size()
                      : 0);
    }
    if (node instanceof Aggregate
        && !node.children().head().exists(part -> part instanceof Aggregate)) {
      own +=
          column(node)
              * Scala.list(PhysicalAggregation$.MODULE$.unapply(node).get()._2()).stream()
                  .mapToDouble(
                      call ->
                          call.isDistinct()
                              ? A_DISTINCT_CALL
                              : call.aggregateFunction() instanceof DeclarativeAggregate
                                  ? A_CALL
                                  : A_QUANTILE)
                  .sum();
    }
    return own + Scala.list(node.subqueries()).stream().mapToDouble(ScanWork::of).sum();
  }

  /** The bytes of an average column of the largest table. */
  private static double column(LogicalPlan plan) {
    return Scala.list(plan.collectLeaves()).stream()
        .mapToDouble(leaf -> JoinPath.bytes(leaf) / Math.max(1, leaf.output().size()))
        .max()
        .orElse(0);
  }
}
