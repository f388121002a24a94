package dev.plusminus.source.iceberg;

import dev.plusminus.source.NotByBlocks;
import dev.plusminus.source.TableFormat;
import dev.plusminus.spark.Scala;
import java.util.Optional;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.datasources.v2.BatchScanExec;
import org.apache.spark.sql.execution.datasources.v2.DataSourceV2Relation;
import org.apache.spark.sql.execution.datasources.v2.DataSourceV2ScanRelation;

/** Apache Iceberg. This class names none of its types, so that it loads without them. */
public final class IcebergFormat implements TableFormat {
  @Override
  public boolean reads(LogicalPlan leaf) {
    Object table =
        leaf instanceof DataSourceV2ScanRelation scanned
            ? scanned.relation().table()
            : leaf instanceof DataSourceV2Relation relation ? relation.table() : leaf;
    return table.getClass().getName().equals("org.apache.iceberg.spark.source.SparkTable");
  }

  @Override
  public Optional<Pinned> pin(LogicalPlan leaf, Choices choices) {
    return leaf instanceof DataSourceV2Relation relation
        ? FrozenTable.pin(relation, choices)
        : Optional.empty();
  }

  @Override
  public Scanned scan(LogicalPlan leaf, SparkPlan scan, SparkSession spark) {
    if (!(scan instanceof BatchScanExec batch)
        || !batch.scan().getClass().getSimpleName().equals("SparkBatchQueryScan")) {
      throw new NotByBlocks("this is no plain scan of an Iceberg table");
    }
    return new IcebergScan(batch.scan(), Scala.list(scan.output())).list(spark);
  }
}
