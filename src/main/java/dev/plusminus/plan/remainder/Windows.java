package dev.plusminus.plan.remainder;

import dev.plusminus.engine.Abandoned;
import dev.plusminus.engine.Figure;
import dev.plusminus.engine.Premises;
import dev.plusminus.spark.Aliases;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.DenseRank;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.FrameLessOffsetWindowFunction;
import org.apache.spark.sql.catalyst.expressions.NthValue;
import org.apache.spark.sql.catalyst.expressions.Rank;
import org.apache.spark.sql.catalyst.expressions.RowNumber;
import org.apache.spark.sql.catalyst.expressions.SortOrder;
import org.apache.spark.sql.catalyst.expressions.SpecifiedWindowFrame;
import org.apache.spark.sql.catalyst.expressions.WindowExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.First;
import org.apache.spark.sql.catalyst.expressions.aggregate.Last;

/** Window functions over aggregated rows. */
public final class Windows {
  /** What a group that was not seen would do to a function's values, from the least. */
  public enum Need {
    /** Next to nothing, as to a share of a total. */
    NOTHING,
    /** It would shift some of them, as it would those of {@code lag}. */
    NEIGHBOURS,
    /** It would change them all, as it would a mean over the groups. */
    ALL_GROUPS
  }

  /** One function. It gives a value for each row of a sorted partition. */
  private record Call(
      Kind kind, Need need, boolean goesByOrder, BiFunction<Rows, Trace, List<Figure>> values) {}

  private final Step below;
  private final Tracing tracing;
  private final Partitioning partitions;
  private final List<SortOrder> order;
  private final Ordering ordering;
  private final List<Call> calls = new ArrayList<>();
  private final List<Attribute> results = new ArrayList<>();

  public Windows(
      Step below, List<Expression> partition, List<SortOrder> order, Obstacles obstacles) {
    this.below = below;
    this.tracing = new Tracing(below.heading(), obstacles);
    this.partitions = new Partitioning(partition, tracing);
    this.order = order;
    this.ordering = new Ordering(order, tracing);
  }

  /** Adds a function. Gives the column that has its values. */
  public Attribute add(WindowExpression window) {
    Expression function = window.windowFunction();
    Optional<Call> call =
        function instanceof FrameLessOffsetWindowFunction shift
            ? shifted(shift)
            : Frame.of(
                    (SpecifiedWindowFrame) window.windowSpec().frameSpecification(),
                    order,
                    ordering.kind())
                .or(
                    () ->
                        tracing
                            .obstacles()
                            .add(
                                "the frame of "
                                    + Obstacles.quote(function)
                                    + " is a range of times or of estimates; use ROWS, or order by"
                                    + " a date"))
                .flatMap(
                    frame -> Fold.of(function, tracing).map(fold -> folded(function, fold, frame)));
    calls.add(call.orElse(new Call(Kind.EXACT, Need.NOTHING, false, (rows, trace) -> List.of())));
    results.add(Aliases.of(function, Obstacles.quote(function) + " OVER (...)").toAttribute());
    return results.get(results.size() - 1);
  }

  private Optional<Call> shifted(FrameLessOffsetWindowFunction shift) {
    if (shift.ignoreNulls()) {
      return tracing
          .obstacles()
          .add(
              Obstacles.quote(shift)
                  + " skips nulls, which a sample cannot be sure of; leave out IGNORE NULLS");
    }
    int offset = (Integer) shift.offset().eval(null);
    List<Traced> operands = tracing.all(List.of(shift.input(), shift.children().last()));
    return Optional.of(
        new Call(
            Traced.kindOf(operands).isEstimate() ? Kind.ESTIMATED : Traced.kindOf(operands),
            Need.NEIGHBOURS,
            true,
            (sorted, trace) -> {
              List<List<Figure>> rows = sorted.rows();
              return IntStream.range(0, rows.size())
                  .mapToObj(
                      row ->
                          (long) row + offset >= 0 && (long) row + offset < rows.size()
                              ? operands.get(0).on(rows.get(row + offset), trace)
                              : operands.get(1).on(rows.get(row), trace))
                  .toList();
            }));
  }

  private Call folded(Expression function, Fold fold, Frame frame) {
    boolean numbers =
        function instanceof RowNumber || function instanceof Rank || function instanceof DenseRank;
    boolean picks =
        function instanceof NthValue
            || (function instanceof AggregateExpression call
                && (call.aggregateFunction() instanceof First
                    || call.aggregateFunction() instanceof Last));
    Need need =
        numbers
            ? ordering.beginsWithLargestTotal() ? Need.NOTHING : Need.NEIGHBOURS
            : picks || frame.counts()
                ? Need.NEIGHBOURS
                : fold.addsTotals() ? Need.NOTHING : Need.ALL_GROUPS;
    return new Call(
        fold.kind().isEstimate() ? Kind.ESTIMATED : fold.kind(),
        need,
        picks || !frame.isWhole(),
        (sorted, trace) -> {
          int size = sorted.rows().size();
          List<Figure> values = new ArrayList<>();
          Fold.Running running = fold.new Running(size, trace);
          for (int row = 0, from = 0, to = 0, added = 0; row < size; row++) {
            int first = frame.from(sorted.sorted(), row, from);
            int end = frame.to(sorted.sorted(), row, to);
            if (first > from) {
              running = fold.new Running(size, trace);
              added = first;
            }
            for (; added < end; added++) {
              running.add(sorted.rows().get(added));
            }
            values.add(
                row > 0 && first == from && end == to ? values.get(row - 1) : running.result());
            from = first;
            to = end;
          }
          return values;
        });
  }

  public Need need() {
    return calls.stream().map(Call::need).max(Comparator.naturalOrder()).orElse(Need.NOTHING);
  }

  /** It gives the columns below, and then those of the functions. */
  public Step step() {
    return new Step(
        below
            .heading()
            .and(
                new Heading(
                    results,
                    calls.stream()
                        .map(
                            call ->
                                call.kind.or(
                                    call.goesByOrder ? ordering.kind().deciding() : Kind.EXACT))
                        .toList())),
        this::run);
  }

  private Rows run(Trace trace) {
    Rows rows = below.run().apply(trace);
    if (need() == Need.ALL_GROUPS && !rows.open().isEmpty()) {
      throw new Abandoned(
          "a window function needs every group, and a sample may miss some; group by a partition");
    }
    trace.estimates().unseen().relied(need() == Need.NOTHING ? Set.of() : rows.open());
    List<List<Figure>> all = new ArrayList<>();
    for (List<List<Figure>> partition : partitions.of(rows.rows(), trace).values()) {
      Rows sorted = ordering.sort(new Rows(partition, rows.open()), trace);
      Premises inOrder = ordering.settled(sorted.sorted(), partition.size(), trace);
      if (ordering.beginsWithLargestTotal() && calls.stream().anyMatch(Call::goesByOrder)) {
        Ordering.first(sorted, partition.size(), true, trace);
      }
      List<List<Figure>> columns =
          calls.stream()
              .map(
                  call ->
                      call.values.apply(sorted, trace).stream()
                          .map(
                              value ->
                                  value
                                      .fixed()
                                      .provided(call.goesByOrder ? inOrder : Premises.NONE))
                          .toList())
              .toList();
      IntStream.range(0, partition.size())
          .forEach(
              row ->
                  all.add(
                      Rows.joined(
                          sorted.rows().get(row),
                          columns.stream().map(column -> column.get(row)).toList())));
    }
    return new Rows(all, rows.open());
  }

  /**
   * Keeps the rows of each partition up to a rank. Spark puts this under a filter on one, so the
   * order of the others need not be settled.
   */
  public Step leading(Expression rank, int limit) {
    return new Step(
        below.heading(),
        trace -> {
          Rows rows = below.run().apply(trace);
          List<List<Figure>> kept = new ArrayList<>();
          for (List<List<Figure>> partition : partitions.of(rows.rows(), trace).values()) {
            Rows sorted = ordering.sort(new Rows(partition, rows.open()), trace);
            int count = 0;
            int distinct = 0;
            for (; count < partition.size(); count++) {
              boolean isNew =
                  rank instanceof RowNumber
                      || count == 0
                      || ordering.compare(
                              sorted.sorted().get(count - 1), sorted.sorted().get(count))
                          != 0;
              if (isNew && (rank instanceof DenseRank ? distinct : count) >= limit) {
                break;
              }
              distinct += isNew ? 1 : 0;
            }
            kept.addAll(
                Ordering.first(
                        sorted,
                        count,
                        (rank instanceof DenseRank ? distinct : count) >= limit,
                        trace)
                    .rows());
          }
          return new Rows(kept, Set.of());
        });
  }
}
