package dev.plusminus.source.parquet;

import dev.plusminus.source.DataFile;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.parquet.hadoop.Footer;
import org.apache.parquet.hadoop.metadata.ParquetMetadata;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.execution.datasources.parquet.ParquetFileFormat;
import org.apache.spark.sql.execution.datasources.parquet.ParquetToSparkSchemaConverter;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * What Spark would infer from one file, without the job that it would start for that.
 *
 * @param unreadable the columns of a type that Spark lacks, such as a timestamp in nanoseconds.
 *     They are left out, where Spark would refuse the whole file
 */
public record ParquetSchema(StructType readable, List<String> unreadable) {
  /**
   * Gives Hadoop's settings the session's SQL settings, defaults included, as Spark's scan does.
   */
  public static void configure(Configuration configuration, SparkSession spark) {
    for (String key :
        List.of(
            "spark.sql.caseSensitive",
            "spark.sql.session.timeZone",
            "spark.sql.optimizer.nestedSchemaPruning.enabled",
            "spark.sql.parquet.binaryAsString",
            "spark.sql.parquet.int96AsTimestamp",
            "spark.sql.parquet.inferTimestampNTZ.enabled",
            "spark.sql.legacy.parquet.nanosAsLong")) {
      configuration.set(key, spark.conf().get(key));
    }
  }

  public static ParquetSchema of(SparkSession spark, FileStatus file, Configuration configuration) {
    ParquetToSparkSchemaConverter converter =
        new ParquetToSparkSchemaConverter(spark.sessionState().conf());
    ParquetMetadata footer;
    try (ParquetFile parquet =
        ParquetFile.open(DataFile.of(file), configuration, ParquetFile.options(configuration))) {
      footer = parquet.reader().getFooter();
    }
    try {
      StructType whole =
          ParquetFileFormat.readSchemaFromFooter(new Footer(file.getPath(), footer), converter);
      return hasTimeOfDay(whole)
          ? byColumn(footer.getFileMetaData().getSchema(), converter)
          : new ParquetSchema(whole, List.of());
    } catch (Exception e) {
      // Spark throws checked exceptions without declaring them.
      return byColumn(footer.getFileMetaData().getSchema(), converter);
    }
  }

  /** Spark 4 converts this type, and then refuses to scan a table that has it. */
  private static boolean hasTimeOfDay(StructType type) {
    return type.existsRecursively(part -> part.typeName().startsWith("time("));
  }

  static ParquetSchema byColumn(MessageType stored, ParquetToSparkSchemaConverter converter) {
    List<StructField> readable = new ArrayList<>();
    List<String> unreadable = new ArrayList<>();
    for (Type column : stored.getFields()) {
      try {
        StructType converted = converter.convert(new MessageType(stored.getName(), column));
        if (hasTimeOfDay(converted)) {
          unreadable.add(column.getName());
        } else {
          readable.add(converted.fields()[0]);
        }
      } catch (Exception e) {
        unreadable.add(column.getName());
      }
    }
    return new ParquetSchema(new StructType(readable.toArray(StructField[]::new)), unreadable);
  }
}
