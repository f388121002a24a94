package dev.plusminus.source.text;

import static java.util.Objects.requireNonNull;

import dev.plusminus.result.Warning;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.Job;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.util.GenericArrayData;
import org.apache.spark.sql.execution.datasources.OutputWriterFactory;
import org.apache.spark.sql.execution.datasources.PartitionedFile;
import org.apache.spark.sql.execution.datasources.TextBasedFileFormat;
import org.apache.spark.sql.sources.Filter;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import org.apache.spark.util.CollectionAccumulator;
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
  private final TextOptions options;

  /** The files in which some line was read as Windows-1252 by guess. */
  private final CollectionAccumulator<String> legacyFiles;

  public StrictFileFormat(SparkSession spark, RecordFormat format, TextOptions options) {
    this.format = format;
    this.options = options;
    this.legacyFiles = spark.sparkContext().collectionAccumulator();
  }

  public RecordFormat records() {
    return format;
  }

  public TextOptions options() {
    return options;
  }

  /** The guesses that could well be wrong, among them those that reading has met so far. */
  public List<Warning> warnings() {
    List<Warning> warnings = new ArrayList<>(format.warnings());
    Optional<String> legacy = legacyFiles.value().stream().min(Comparator.naturalOrder());
    legacy.ifPresent(
        file ->
            warnings.add(
                new Warning(
                    "guessed-encoding",
                    file
                        + " is not UTF-8, and was read as Windows-1252. If it is in another code"
                        + " page, use --option encoding=NAME.")));
    return warnings;
  }

  /** Notes that a file is not UTF-8. */
  public void noteLegacy(TextFile file) {
    legacyFiles.add(file.toString());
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
        options.encoding(),
        legacyFiles,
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
    private final CollectionAccumulator<String> legacyFiles;
    private final StructType required;
    private final Broadcast<SerializableConfiguration> configuration;
    private transient @Nullable Path latestPath;
    private transient RecordFormat.@Nullable FileRecords latest;

    RangeReader(
        RecordFormat format,
        @Nullable String encoding,
        CollectionAccumulator<String> legacyFiles,
        StructType required,
        Broadcast<SerializableConfiguration> configuration) {
      this.format = format;
      this.encoding = encoding;
      this.legacyFiles = legacyFiles;
      this.required = required;
      this.configuration = configuration;
    }

    @Override
    public Iterator<InternalRow> apply(PartitionedFile range) {
      Path path = range.toPath();
      if (latest == null || !path.equals(latestPath)) {
        TextFile file = new TextFile(path, configuration.value().value(), encoding);
        latest = format.open(file.onLegacyLine(() -> legacyFiles.add(file.toString())), required);
        latestPath = path;
      }
      boolean whole = format.whyNotSplittable() != null;
      return new Rows(
          latest.read(range.start(), whole ? Long.MAX_VALUE : range.start() + range.length()));
    }
  }

  /** A row or a cell, as Spark stores it. */
  private static @Nullable Object stored(@Nullable Object value) {
    if (value instanceof Object[] fields) {
      for (int i = 0; i < fields.length; i++) {
        fields[i] = stored(fields[i]);
      }
      return new GenericInternalRow(fields);
    }
    if (value instanceof List<?> elements) {
      return new GenericArrayData(elements.stream().map(StrictFileFormat::stored).toArray());
    }
    return value instanceof String text ? UTF8String.fromString(text) : value;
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
        next = (InternalRow) stored(records.next());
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
