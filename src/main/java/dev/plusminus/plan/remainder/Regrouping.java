package dev.plusminus.plan.remainder;

import dev.plusminus.engine.Abandoned;
import dev.plusminus.engine.Figure;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;

/** An aggregate over the groups of another. */
public final class Regrouping {
  private final Step below;
  private final Heading heading;
  private final Partitioning groups;
  private final List<Fold> folds;
  private final boolean grouped;

  public Regrouping(
      Step below,
      List<NamedExpression> keys,
      List<AggregateExpression> calls,
      Obstacles obstacles) {
    Tracing tracing = new Tracing(below.heading(), obstacles);
    this.below = below;
    this.grouped = !keys.isEmpty();
    this.groups = new Partitioning(keys.stream().map(Expression.class::cast).toList(), tracing);
    this.folds = calls.stream().flatMap(call -> Fold.of(call, tracing).stream()).toList();
    this.heading =
        new Heading(
            Stream.concat(
                    keys.stream().map(NamedExpression::toAttribute),
                    calls.stream().map(AggregateExpression::resultAttribute))
                .toList(),
            Stream.concat(
                    keys.stream().map(any -> groups.kind()),
                    IntStream.range(0, calls.size())
                        .mapToObj(i -> i < folds.size() ? folds.get(i).kind() : Kind.EXACT))
                .toList());
  }

  /** Whether one more group below would change it, however small that is. */
  public boolean needsAllGroups() {
    return folds.isEmpty()
        || groups.kind() != Kind.EXACT
        || !folds.stream().allMatch(Fold::addsTotals);
  }

  /** It gives the keys, and then the results of the calls. */
  public Step step() {
    return new Step(heading, this::run);
  }

  private Rows run(Trace trace) {
    Rows rows = below.run().apply(trace);
    if (needsAllGroups() && !rows.open().isEmpty()) {
      throw new Abandoned(
          "a nested aggregate needs every group, and a sample may miss some; group by a partition");
    }
    Map<List<Figure>, List<List<Figure>>> parts =
        grouped ? groups.of(rows.rows(), trace) : Map.of(List.of(), rows.rows());
    List<List<Figure>> results = new ArrayList<>();
    parts.forEach(
        (key, own) ->
            results.add(
                Rows.joined(
                    key,
                    folds.stream()
                        .map(
                            fold -> {
                              Fold.Running running = fold.new Running(own.size(), trace);
                              own.forEach(running::add);
                              return grouped ? running.result() : running.result().fixed();
                            })
                        .toList())));
    return new Rows(results, grouped ? rows.open() : Set.of());
  }
}
