package dev.plusminus.execution;

import dev.plusminus.plan.scan.Query;
import dev.plusminus.spark.Scala;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.Job;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.BoundReference;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.UnsafeProjection;
import org.apache.spark.sql.catalyst.expressions.UnsafeRow;
import org.apache.spark.sql.execution.datasources.FileIndex;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.OutputWriterFactory;
import org.apache.spark.sql.execution.datasources.PartitionDirectory;
import org.apache.spark.sql.execution.datasources.PartitionedFile;
import org.apache.spark.sql.execution.datasources.TextBasedFileFormat;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.sources.Filter;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import scala.Function1;
import scala.Option;
import scala.collection.Iterator;
import scala.collection.immutable.Map;
import scala.runtime.AbstractFunction1;

/**
 * A query's answer as a table. It poses as a table of one file, since REFRESH TABLE reaches no
 * other kind. Spark asks for a reader only when an action runs, so that is when the estimate is
 * made. It is kept until a refresh.
 *
 * <p>Scala 2.12 and 2.13 mean different types by {@code Seq}, so the methods that take one are
 * declared for both.
 */
@SuppressWarnings("MissingOverride")
public final class AnswerTable extends TextBasedFileFormat implements FileIndex {
  private final Query query;
  private final Answering answering;
  private @Nullable List<UnsafeRow> rows;
  private boolean isRenewal;

  /** Makes the estimate. */
  interface Answering {
    Rows rows(boolean isRenewal);
  }

  private AnswerTable(Query query, Answering answering) {
    this.query = query;
    this.answering = answering;
  }

  static BaseRelation of(SparkSession spark, StructType schema, Query query, Answering answering) {
    AnswerTable table = new AnswerTable(query, answering);
    return new HadoopFsRelation(
        table,
        new StructType(),
        schema,
        Option.empty(),
        table,
        scala.collection.immutable.Map$.MODULE$.empty(),
        spark);
  }

  /** Rows in their most compact form. */
  record Rows(List<UnsafeRow> packed) {
    /** From values as Spark stores them. */
    static Rows of(StructType schema, Stream<List<@Nullable Object>> rows) {
      UnsafeProjection pack = UnsafeProjection.create(schema);
      return new Rows(
          rows.map(row -> pack.apply(new GenericInternalRow(row.toArray())).copy()).toList());
    }
  }

  @Override
  public synchronized void refresh() {
    rows = null;
    isRenewal = true;
    query.forEachNode(
        node -> {
          if (node.children().isEmpty()) {
            node.refresh();
          }
        });
  }

  private synchronized Reader reader(StructType all, StructType required) {
    if (rows == null) {
      rows = answering.rows(isRenewal).packed();
    }
    return new Reader(
        rows,
        Arrays.stream(required.fields())
            .<Expression>map(
                field -> new BoundReference(all.fieldIndex(field.name()), field.dataType(), true))
            .toList());
  }

  private static final class Reader
      extends AbstractFunction1<PartitionedFile, Iterator<InternalRow>> implements Serializable {
    private static final long serialVersionUID = 1;
    private final List<UnsafeRow> rows;
    private final List<Expression> columns;

    Reader(List<UnsafeRow> rows, List<Expression> columns) {
      this.rows = rows;
      this.columns = columns;
    }

    @Override
    public Iterator<InternalRow> apply(PartitionedFile file) {
      UnsafeProjection pick = UnsafeProjection.create(Scala.seq(columns));
      return Scala.<InternalRow>seq(rows).iterator().map(row -> pick.apply(row));
    }
  }

  public Function1<PartitionedFile, Iterator<InternalRow>> buildReader(
      SparkSession spark,
      StructType all,
      StructType partitions,
      StructType required,
      scala.collection.Seq<Filter> filters,
      Map<String, String> options,
      Configuration configuration) {
    return reader(all, required);
  }

  public Function1<PartitionedFile, Iterator<InternalRow>> buildReader(
      SparkSession spark,
      StructType all,
      StructType partitions,
      StructType required,
      scala.collection.immutable.Seq<Filter> filters,
      Map<String, String> options,
      Configuration configuration) {
    return reader(all, required);
  }

  public scala.collection.immutable.List<PartitionDirectory> listFiles(
      scala.collection.Seq<Expression> partitions, scala.collection.Seq<Expression> data) {
    return oneFile();
  }

  public scala.collection.immutable.List<PartitionDirectory> listFiles(
      scala.collection.immutable.Seq<Expression> partitions,
      scala.collection.immutable.Seq<Expression> data) {
    return oneFile();
  }

  private static scala.collection.immutable.List<PartitionDirectory> oneFile() {
    return Scala.seq(
        List.of(
            PartitionDirectory.apply(
                InternalRow.empty(),
                new FileStatus[] {
                  new FileStatus(1, false, 1, 1, 0, new Path("plusminus:/answer"))
                })));
  }

  public Option<StructType> inferSchema(
      SparkSession spark, Map<String, String> options, scala.collection.Seq<FileStatus> files) {
    return Option.empty();
  }

  public Option<StructType> inferSchema(
      SparkSession spark,
      Map<String, String> options,
      scala.collection.immutable.Seq<FileStatus> files) {
    return Option.empty();
  }

  @Override
  public OutputWriterFactory prepareWrite(
      SparkSession spark, Job job, Map<String, String> options, StructType schema) {
    throw new UnsupportedOperationException("An answer can only be read.");
  }

  @Override
  public boolean isSplitable(SparkSession spark, Map<String, String> options, Path path) {
    return false;
  }

  @Override
  public scala.collection.immutable.List<Path> rootPaths() {
    return Scala.seq(List.of());
  }

  @Override
  public String[] inputFiles() {
    return new String[0];
  }

  /** Unknown. A broadcast of the table would put the estimate under the broadcast's timeout. */
  @Override
  public long sizeInBytes() {
    return Long.MAX_VALUE;
  }

  @Override
  public StructType partitionSchema() {
    return new StructType();
  }

  @Override
  public String toString() {
    return "plusminus";
  }
}
