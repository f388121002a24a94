package dev.plusminus.plan.query;

import static java.util.Objects.requireNonNull;

import dev.plusminus.source.rows.RowSource;
import dev.plusminus.source.rows.ScanAccounts;
import dev.plusminus.source.text.Once;
import dev.plusminus.stats.Observation;
import dev.plusminus.stats.Tally;
import java.io.Serializable;
import java.util.Optional;
import java.util.function.Function;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.UnsafeRow;
import org.jspecify.annotations.Nullable;

/** A query's rows, for the samplers that draw single ones. */
public final class QueryRows implements RowSource {
  private final RowQuery query;
  private final ScanAccounts accounts;
  private final Once<RowScan> scan;

  public QueryRows(RowQuery query, ScanAccounts accounts) {
    this.query = query;
    this.accounts = accounts;
    this.scan = new Once<>(() -> RowScan.deferringMeasure(query.rows()));
  }

  @SuppressWarnings("unchecked") // The samplers only hand the rows back.
  private static JavaRDD<Object> opaque(RDD<?> rows) {
    return (JavaRDD<Object>) rows.toJavaRDD();
  }

  @Override
  public JavaRDD<Object> rows() {
    return opaque(scan.get().rows());
  }

  @Override
  public Optional<JavaRDD<Object>> rowsPassing(Serializable gate, String method) {
    return scan.get().hasGate()
        ? Optional.of(opaque(scan.get().rowsPassing(gate, method, false)))
        : Optional.empty();
  }

  @Override
  public Reader reader() {
    return new Deferred(scan.get().deferred(), scan.get().deferred().place(query.work()));
  }

  @Override
  public Tally scanAll() {
    return ExactScan.take(query, accounts);
  }

  @Override
  public ScanAccounts accounts() {
    return accounts;
  }

  private record Deferred(RowSteps steps, RowWork work) implements Reader {
    private <T> Function<Object, T> then(Function<InternalRow, T> read) {
      Function<InternalRow, @Nullable InternalRow> measure = steps.compile();
      return row -> read.apply(requireNonNull(measure.apply((InternalRow) row)));
    }

    @Override
    public Function<Object, Observation> observations() {
      return then(work.reader());
    }

    @Override
    public Function<Object, @Nullable Vector> vectors() {
      return then(work::vector);
    }

    @Override
    public Object copy(Object row) {
      return ((InternalRow) row).copy();
    }

    @Override
    public long bytesOf(Object row) {
      return row instanceof UnsafeRow unsafe
          ? unsafe.getSizeInBytes()
          : 64L * ((InternalRow) row).numFields();
    }
  }
}
