package dev.plusminus.source.rows;

import dev.plusminus.spark.Scala;
import java.util.List;
import org.apache.spark.Partition;
import org.apache.spark.Partitioner;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.PartitionCoalescer;
import org.apache.spark.rdd.PartitionGroup;
import org.apache.spark.rdd.RDD;

/**
 * Joins a scan's partitions, in order, into one that a single task reads only as far as it needs.
 *
 * <p>On Scala 2.12 Spark wants a coalescer to be a {@code scala.Serializable}, which 2.13 does not
 * have. Being a {@link Partitioner} makes it the right kind on both.
 */
final class SinglePartition extends Partitioner implements PartitionCoalescer {
  private static final long serialVersionUID = 1;

  /** How many partitions the task has begun. The task's own function sees the same copy. */
  private int begun;

  private int partitions;

  JavaRDD<Object> join(RowSource scan) {
    RDD<Object> rows =
        scan.rows()
            .mapPartitions(
                partition -> {
                  begun++;
                  return partition;
                })
            .rdd();
    partitions = rows.getNumPartitions();
    return rows.coalesce(1, false, scala.Option.<PartitionCoalescer>apply(this), null).toJavaRDD();
  }

  @Override
  public int numPartitions() {
    return 1;
  }

  @Override
  public int getPartition(Object key) {
    return 0;
  }

  double shareBegun() {
    return partitions == 0 ? 0 : (double) begun / partitions;
  }

  @Override
  public PartitionGroup[] coalesce(int most, RDD<?> parent) {
    PartitionGroup group = new PartitionGroup(scala.Option.empty());
    for (Partition partition : parent.partitions()) {
      group.partitions().insertAll(group.partitions().size(), Scala.seq(List.of(partition)));
    }
    return new PartitionGroup[] {group};
  }
}
