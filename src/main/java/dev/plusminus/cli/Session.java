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
      if (!settings.contains("spark.submit.deployMode")
          && settings
              .setIfMissing("spark.master", "local[*]")
              .get("spark.master")
              .startsWith("local")) {
        settings
            .setIfMissing("spark.driver.bindAddress", "127.0.0.1")
            .setIfMissing("spark.driver.host", "127.0.0.1")
            .setIfMissing("spark.ui.enabled", "false");
      }
      if (needsCatalog
          && Session.class.getResource("/org/apache/spark/sql/hive/HiveSessionStateBuilder.class")
              != null) {
        settings.setIfMissing("spark.sql.catalogImplementation", "hive");
      }
      spark = SparkSession.builder().config(settings).getOrCreate();
    }
    return spark;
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
