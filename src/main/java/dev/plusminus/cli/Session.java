package dev.plusminus.cli;

import dev.plusminus.message.Connectors;
import dev.plusminus.result.BadInputException;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.spark.SparkConf;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * The Spark session of one command, started when first needed. It sets only what the user has not.
 */
final class Session implements AutoCloseable {
  private static final String HIVE = "org.apache.spark.sql.hive.HiveSessionStateBuilder";

  private @Nullable SparkSession spark;
  private boolean needsCatalog;

  Session() {}

  /** A session that is already running. */
  Session(SparkSession spark) {
    this.spark = spark;
  }

  static String sparkVersion() {
    return org.apache.spark.package$.MODULE$.SPARK_VERSION();
  }

  /** A Hive metastore is used, where Spark has one, only for a command that names a table. */
  void needCatalog() {
    needsCatalog = true;
  }

  SparkSession spark() {
    if (spark == null) {
      SparkConf settings = new SparkConf().setIfMissing("spark.app.name", "plusminus");
      // spark-submit sets a deploy mode. Without one, Spark is embedded in the launcher.
      boolean embedded =
          !settings.contains("spark.submit.deployMode")
              && settings
                  .setIfMissing("spark.master", "local[*]")
                  .get("spark.master")
                  .startsWith("local");
      if (embedded) {
        settings
            .setIfMissing("spark.driver.bindAddress", "127.0.0.1")
            .setIfMissing("spark.driver.host", "127.0.0.1")
            .setIfMissing("spark.ui.enabled", "false")
            // Spark would list thousands of partitions in a task each.
            .setIfMissing(
                "spark.sql.sources.parallelPartitionDiscovery.parallelism",
                Integer.toString(8 * Runtime.getRuntime().availableProcessors()));
      }
      if (needsCatalog && has(HIVE)) {
        settings.setIfMissing("spark.sql.catalogImplementation", "hive");
      }
      // Delta reads nothing without these two.
      if (has("io.delta.sql.DeltaSparkSessionExtension")) {
        settings
            .setIfMissing("spark.sql.extensions", "io.delta.sql.DeltaSparkSessionExtension")
            .setIfMissing(
                "spark.sql.catalog.spark_catalog",
                "org.apache.spark.sql.delta.catalog.DeltaCatalog");
        if (embedded) {
          settings.setIfMissing(
              "spark.databricks.delta.snapshotPartitions",
              Integer.toString(Runtime.getRuntime().availableProcessors()));
        }
      }
      // Iceberg opens a path through this catalog, which would otherwise be one of Hive. No table
      // is ever made in it.
      if (has("org.apache.iceberg.spark.SparkCatalog") && !has(HIVE)) {
        String catalog = "spark.sql.catalog.default_iceberg";
        settings
            .setIfMissing(catalog, "org.apache.iceberg.spark.SparkCatalog")
            .setIfMissing(catalog + ".type", "hadoop")
            .setIfMissing(catalog + ".warehouse", System.getProperty("java.io.tmpdir"))
            .setIfMissing(catalog + ".cache-enabled", "false");
      }
      spark = SparkSession.builder().config(settings).getOrCreate();
    }
    return spark;
  }

  private static boolean has(String type) {
    return Session.class.getResource("/" + type.replace('.', '/') + ".class") != null;
  }

  Configuration files() {
    return spark().sparkContext().hadoopConfiguration();
  }

  /** A small file's bytes: from the driver's own disk if it is there, and else from Hadoop. */
  byte[] read(String location, int mostBytes) {
    File local = new File(location);
    boolean remote =
        !local.exists()
            && (location.matches("\\w[\\w+.-]+:/.*") || System.getProperty("spark.master") != null);
    try (InputStream in =
        remote
            ? new Path(location).getFileSystem(files()).open(new Path(location))
            : new java.io.FileInputStream(local)) {
      byte[] content = in.readNBytes(mostBytes + 1);
      if (content.length > mostBytes) {
        throw new BadInputException(
            "%s is larger than %,d bytes, which is the limit for a job file.", location, mostBytes);
      }
      return content;
    } catch (IOException e) {
      throw new BadInputException(
          "The job file %s cannot be read: %s", location, String.valueOf(e.getMessage()));
    } catch (RuntimeException e) {
      throw Connectors.isMissing(e) ? new BadInputException("%s", Connectors.advice(e)) : e;
    }
  }

  @Override
  public void close() {
    if (spark != null && !Terminal.isShuttingDown()) {
      spark.stop();
    }
  }
}
