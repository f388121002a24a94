package dev.plusminus.plan.sql;

import dev.plusminus.source.text.Once;
import dev.plusminus.spark.Scala;
import java.util.List;
import java.util.function.Supplier;
import org.apache.spark.SparkContext;
import org.apache.spark.TaskContext;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.sources.TableScan;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * A query's answer as a table. Spark asks for its rows while it plans, and for their partitions
 * only when an action runs, so that is when the estimate is made. It is made once.
 */
public final class AnswerRelation extends BaseRelation implements TableScan {
  private final SparkSession spark;
  private final StructType schema;
  private final Once<List<List<@Nullable Object>>> answer;

  /** The values of the answer are as Spark stores them. */
  public AnswerRelation(
      SparkSession spark, StructType schema, Supplier<List<List<@Nullable Object>>> answer) {
    this.spark = spark;
    this.schema = schema;
    this.answer = new Once<>(answer);
  }

  @Override
  public SQLContext sqlContext() {
    return spark.sqlContext();
  }

  @Override
  public StructType schema() {
    return schema;
  }

  @Override
  public boolean needConversion() {
    return false;
  }

  @Override
  @SuppressWarnings("unchecked") // Without conversion, Spark takes internal rows.
  public RDD<Row> buildScan() {
    return (RDD<Row>) (RDD<?>) new Rows(spark.sparkContext(), answer);
  }

  @Override
  public String toString() {
    return "plusminus";
  }

  @SuppressWarnings("ArrayRecordComponent") // Only carried.
  private record Whole(InternalRow[] rows) implements org.apache.spark.Partition {
    @Override
    public int index() {
      return 0;
    }
  }

  private static final class Rows extends RDD<InternalRow> {
    private static final long serialVersionUID = 1;
    private final transient Once<List<List<@Nullable Object>>> answer;

    Rows(SparkContext context, Once<List<List<@Nullable Object>>> answer) {
      super(
          context,
          Scala.<org.apache.spark.Dependency<?>>seq(List.of()),
          scala.reflect.ClassTag$.MODULE$.apply(InternalRow.class));
      this.answer = answer;
    }

    @Override
    public org.apache.spark.Partition[] getPartitions() {
      return new org.apache.spark.Partition[] {
        new Whole(
            answer.get().stream()
                .map(row -> new GenericInternalRow(row.toArray()))
                .toArray(InternalRow[]::new))
      };
    }

    @Override
    public scala.collection.Iterator<InternalRow> compute(
        org.apache.spark.Partition whole, TaskContext task) {
      return Scala.seq(List.of(((Whole) whole).rows())).iterator();
    }
  }
}
