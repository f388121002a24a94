package dev.plusminus.text;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.NoSuchElementException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.Job;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.OutputWriterFactory;
import org.apache.spark.sql.execution.datasources.PartitionedFile;
import org.apache.spark.sql.execution.datasources.TextBasedFileFormat;
import org.apache.spark.sql.sources.Filter;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.util.SerializableConfiguration;
import org.apache.spark.util.TaskCompletionListener;
import org.jspecify.annotations.Nullable;
import scala.Function1;
import scala.Option;
import scala.collection.AbstractIterator;
import scala.collection.Iterator;
import scala.runtime.AbstractFunction1;

/**
 * Lets Spark scan a {@link RecordFormat}, so that listing, partition columns, pruning and splits
 * are Spark's own.
 *
 * <p>Scala 2.12 and 2.13 mean different types by {@code Seq}. The methods that take one are
 * declared for both, and each build overrides with one of the pair.
 */
@SuppressWarnings("MissingOverride")
public final class StrictFileFormat extends TextBasedFileFormat {
  private final RecordFormat format;
  private final @Nullable String encoding;

  public StrictFileFormat(RecordFormat format, @Nullable String encoding) {
    this.format = format;
    this.encoding = encoding;
  }

  /** The files of a relation, read in another way. */
  public static Dataset<Row> read(
      HadoopFsRelation files,
      StructType schema,
      org.apache.spark.sql.execution.datasources.FileFormat format) {
    return files
        .sparkSession()
        .baseRelationToDataFrame(
            new HadoopFsRelation(
                files.location(),
                files.partitionSchema(),
                schema,
                files.bucketSpec(),
                format,
                files.options(),
                files.sparkSession()));
  }

  public @Nullable String whyNotSplittable() {
    return format.whyNotSplittable();
  }

  @Override
  public boolean isSplitable(
      SparkSession spark, scala.collection.immutable.Map<String, String> options, Path path) {
    return format.whyNotSplittable() == null;
  }

  public Option<StructType> inferSchema(
      SparkSession spark,
      scala.collection.immutable.Map<String, String> options,
      scala.collection.Seq<FileStatus> files) {
    return Option.apply(format.schema());
  }

  public Option<StructType> inferSchema(
      SparkSession spark,
      scala.collection.immutable.Map<String, String> options,
      scala.collection.immutable.Seq<FileStatus> files) {
    return Option.apply(format.schema());
  }

  @Override
  public OutputWriterFactory prepareWrite(
      SparkSession spark,
      Job job,
      scala.collection.immutable.Map<String, String> options,
      StructType schema) {
    throw new UnsupportedOperationException("The strict text formats only read.");
  }

  public Function1<PartitionedFile, Iterator<InternalRow>> buildReader(
      SparkSession spark,
      StructType dataSchema,
      StructType partitionSchema,
      StructType required,
      scala.collection.Seq<Filter> filters,
      scala.collection.immutable.Map<String, String> options,
      Configuration configuration) {
    return reader(spark, required, configuration);
  }

  public Function1<PartitionedFile, Iterator<InternalRow>> buildReader(
      SparkSession spark,
      StructType dataSchema,
      StructType partitionSchema,
      StructType required,
      scala.collection.immutable.Seq<Filter> filters,
      scala.collection.immutable.Map<String, String> options,
      Configuration configuration) {
    return reader(spark, required, configuration);
  }

  private RangeReader reader(SparkSession spark, StructType required, Configuration configuration) {
    format.check(required);
    JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
    return new RangeReader(
        format,
        encoding,
        required,
        context.broadcast(new SerializableConfiguration(configuration)));
  }

  @Override
  public String toString() {
    return "plusminus " + format.detected().get("format");
  }

  /**
   * Each task has its own copy, which remembers the latest file's header for its further ranges.
   */
  private static final class RangeReader
      extends AbstractFunction1<PartitionedFile, Iterator<InternalRow>> implements Serializable {
    private static final long serialVersionUID = 1;

    private final RecordFormat format;
    private final @Nullable String encoding;
    private final StructType required;
    private final Broadcast<SerializableConfiguration> configuration;
    private transient @Nullable Path latestPath;
    private transient RecordFormat.@Nullable FileRecords latest;

    RangeReader(
        RecordFormat format,
        @Nullable String encoding,
        StructType required,
        Broadcast<SerializableConfiguration> configuration) {
      this.format = format;
      this.encoding = encoding;
      this.required = required;
      this.configuration = configuration;
    }

    @Override
    public Iterator<InternalRow> apply(PartitionedFile range) {
      Path path = range.toPath();
      if (latest == null || !path.equals(latestPath)) {
        latest = format.open(new TextFile(path, configuration.value().value(), encoding), required);
        latestPath = path;
      }
      boolean whole = format.whyNotSplittable() != null;
      return new Rows(
          latest.read(range.start(), whole ? Long.MAX_VALUE : range.start() + range.length()));
    }
  }

  private static final class Rows extends AbstractIterator<InternalRow>
      implements TaskCompletionListener {
    private RecordFormat.@Nullable Records records;
    private @Nullable InternalRow next;

    Rows(RecordFormat.Records records) {
      this.records = records;
      TaskContext.get().addTaskCompletionListener(this);
    }

    @Override
    public boolean hasNext() {
      if (next == null && records != null) {
        next = records.next();
        if (next == null) {
          close();
        }
      }
      return next != null;
    }

    @Override
    public InternalRow next() {
      if (!hasNext()) {
        throw new NoSuchElementException();
      }
      InternalRow row = requireNonNull(next);
      next = null;
      return row;
    }

    @Override
    public void onTaskCompletion(TaskContext context) {
      close();
    }

    private void close() {
      if (records != null) {
        records.close();
        records = null;
      }
    }
  }
}
