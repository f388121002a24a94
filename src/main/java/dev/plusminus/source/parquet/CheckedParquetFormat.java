package dev.plusminus.source.parquet;

import dev.plusminus.source.DataFile;
import dev.plusminus.spark.Scala;
import java.io.Serializable;
import java.util.List;
import java.util.function.Function;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.hadoop.metadata.ParquetMetadata;
import org.apache.parquet.schema.MessageType;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.execution.datasources.PartitionedFile;
import org.apache.spark.sql.execution.datasources.parquet.ParquetFileFormat;
import org.apache.spark.sql.sources.Filter;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.util.SerializableConfiguration;
import org.jspecify.annotations.Nullable;
import scala.Function1;
import scala.collection.Iterator;
import scala.runtime.AbstractFunction1;

/**
 * Spark's own Parquet scan, after a look at each file's footer. A file whose types would be misread
 * is refused, and filters reach the reader only where {@link StatisticsTrust} allows. Spark applies
 * every filter to the rows in any case.
 *
 * <p>Scala 2.12 and 2.13 mean different types by {@code Seq}, so the method that takes one is
 * declared for both.
 */
@SuppressWarnings("MissingOverride")
public final class CheckedParquetFormat extends ParquetFileFormat {
  private static final long serialVersionUID = 1;

  private final @Nullable ScanMeter meter;

  public CheckedParquetFormat(@Nullable ScanMeter meter) {
    this.meter = meter;
  }

  public Function1<PartitionedFile, Iterator<InternalRow>> buildReaderWithPartitionValues(
      SparkSession spark,
      StructType dataSchema,
      StructType partitionSchema,
      StructType required,
      scala.collection.immutable.Seq<Filter> filters,
      scala.collection.immutable.Map<String, String> options,
      Configuration configuration) {
    return buildReaderWithPartitionValues(
        spark,
        dataSchema,
        partitionSchema,
        required,
        (scala.collection.Seq<Filter>) filters,
        options,
        configuration);
  }

  public Function1<PartitionedFile, Iterator<InternalRow>> buildReaderWithPartitionValues(
      SparkSession spark,
      StructType dataSchema,
      StructType partitionSchema,
      StructType required,
      scala.collection.Seq<Filter> filters,
      scala.collection.immutable.Map<String, String> options,
      Configuration configuration) {
    Function<List<Filter>, Function1<PartitionedFile, Iterator<InternalRow>>> reader =
        some ->
            new ParquetFileFormat()
                .buildReaderWithPartitionValues(
                    spark,
                    dataSchema,
                    partitionSchema,
                    required,
                    Scala.seq(some),
                    options,
                    configuration);
    List<Filter> trusted = StatisticsTrust.filters(Scala.list(filters));
    Function1<PartitionedFile, Iterator<InternalRow>> whole = reader.apply(List.of());
    ParquetSchema.configure(configuration, spark);
    return new Reader(
        meter,
        whole,
        trusted.isEmpty() ? whole : reader.apply(trusted),
        trusted,
        required,
        JavaSparkContext.fromSparkContext(spark.sparkContext())
            .broadcast(new SerializableConfiguration(configuration)));
  }

  private static final class Reader
      extends AbstractFunction1<PartitionedFile, Iterator<InternalRow>> implements Serializable {
    private static final long serialVersionUID = 1;

    private final Function1<PartitionedFile, Iterator<InternalRow>> whole;
    private final Function1<PartitionedFile, Iterator<InternalRow>> filtered;
    private final List<Filter> filters;
    private final StructType required;
    private final @Nullable ScanMeter meter;
    private final Broadcast<SerializableConfiguration> configuration;
    private transient @Nullable ParquetReadOptions options;
    private transient @Nullable RequiredColumns columns;

    Reader(
        @Nullable ScanMeter meter,
        Function1<PartitionedFile, Iterator<InternalRow>> whole,
        Function1<PartitionedFile, Iterator<InternalRow>> filtered,
        List<Filter> filters,
        StructType required,
        Broadcast<SerializableConfiguration> configuration) {
      this.meter = meter;
      this.whole = whole;
      this.filtered = filtered;
      this.filters = filters;
      this.required = required;
      this.configuration = configuration;
    }

    @Override
    public Iterator<InternalRow> apply(PartitionedFile split) {
      Configuration settings = configuration.value().value();
      if (options == null || columns == null) {
        options = ParquetFile.options(settings);
        columns = new RequiredColumns(required, settings);
      }
      if (meter != null) {
        meter.begin();
      }
      DataFile file = new DataFile(split.toPath(), split.fileSize(), split.modificationTime());
      ParquetMetadata footer;
      MessageType requested;
      try (ParquetFile parquet = ParquetFile.open(file, settings, options)) {
        footer = parquet.reader().getFooter();
        requested = columns.in(file, footer.getFileMetaData().getSchema());
      } catch (RuntimeException e) {
        // Spark's reader decides whether to decrypt such a file, pass over it, or fail.
        return whole.apply(split);
      }
      List<ColumnChunkMetaData> read =
          footer.getBlocks().stream()
              .flatMap(group -> group.getColumns().stream())
              .filter(column -> requested.containsPath(column.getPath().toArray()))
              .toList();
      if (meter != null) {
        meter.addColumns(
            read.stream()
                .filter(
                    column ->
                        column.getStartingPos() >= split.start()
                            && column.getStartingPos() < split.start() + split.length())
                .mapToLong(ColumnChunkMetaData::getTotalSize)
                .sum());
      }
      boolean trusted =
          StatisticsTrust.statisticsOf(footer.getFileMetaData(), requested)
              && filters.stream().allMatch(filter -> StatisticsTrust.fits(filter, requested))
              && read.stream().allMatch(StatisticsTrust::skippingIn);
      return (trusted ? filtered : whole).apply(split);
    }
  }
}
