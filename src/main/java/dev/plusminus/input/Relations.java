package dev.plusminus.input;

import dev.plusminus.storage.ObjectStores;
import java.time.ZoneId;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.datasources.FileFormat;
import org.apache.spark.sql.execution.datasources.FileStatusCache;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.InMemoryFileIndex;
import org.apache.spark.sql.execution.datasources.LogicalRelation;
import org.apache.spark.sql.execution.datasources.PartitionSpec;
import org.apache.spark.sql.types.StructType;

/** Spark's relations of files, changed in one respect. */
public final class Relations {
  private Relations() {}

  static ZoneId zoneOf(HadoopFsRelation relation) {
    return ZoneId.of(
        relation.sparkSession().sessionState().conf().sessionLocalTimeZone(), ZoneId.SHORT_IDS);
  }

  /** A copy of the Hadoop settings with which the relation's files are read. */
  public static Configuration configurationOf(HadoopFsRelation relation) {
    return ObjectStores.configure(
        relation.sparkSession().sessionState().newHadoopConfWithOptions(relation.options()));
  }

  /** The same files, read in another way. */
  static HadoopFsRelation readAs(HadoopFsRelation files, StructType schema, FileFormat format) {
    return new HadoopFsRelation(
        files.location(),
        files.partitionSchema(),
        schema,
        files.bucketSpec(),
        format,
        files.options(),
        files.sparkSession());
  }

  /** The same with more options, in a session that may be another. */
  static HadoopFsRelation with(
      HadoopFsRelation files, Map<String, String> more, SparkSession spark) {
    scala.collection.immutable.Map<String, String> options = files.options();
    for (Map.Entry<String, String> option : more.entrySet()) {
      options = options.$plus(new scala.Tuple2<>(option.getKey(), option.getValue()));
    }
    return new HadoopFsRelation(
        files.location(),
        files.partitionSchema(),
        files.dataSchema(),
        files.bucketSpec(),
        files.fileFormat(),
        options,
        spark);
  }

  /** The same files, which are not listed again, with other values for their partitions. */
  static HadoopFsRelation partitioned(
      HadoopFsRelation files, InMemoryFileIndex index, PartitionSpec spec) {
    FileStatus[] listed = Scala.map(index.leafFiles()).values().toArray(FileStatus[]::new);
    FileStatusCache listing =
        new FileStatusCache() {
          @Override
          public scala.Option<FileStatus[]> getLeafFiles(Path root) {
            return scala.Option.apply(
                root.equals(index.rootPaths().head()) ? listed : new FileStatus[0]);
          }

          @Override
          public void putLeafFiles(Path root, FileStatus[] leaves) {}

          @Override
          public void invalidateAll() {}
        };
    return new HadoopFsRelation(
        new InMemoryFileIndex(
            files.sparkSession(),
            Scala.seq(Scala.list(index.rootPaths())),
            files.options(),
            scala.Option.empty(),
            listing,
            scala.Option.apply(spec),
            scala.Option.empty()),
        spec.partitionColumns(),
        files.dataSchema(),
        files.bucketSpec(),
        files.fileFormat(),
        files.options(),
        files.sparkSession());
  }

  /** The leaf of a plan over another relation. Its constructor differs among Spark's versions. */
  static LogicalPlan leafOver(LogicalRelation leaf, HadoopFsRelation relation) {
    Object[] arguments = Scala.list(leaf.productIterator().toList()).toArray();
    arguments[0] = relation;
    return leaf.makeCopy(arguments);
  }
}
