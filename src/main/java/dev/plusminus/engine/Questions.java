package dev.plusminus.engine;

import dev.plusminus.design.Placement;
import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Target;
import dev.plusminus.stats.Estimand;
import dev.plusminus.stats.Formula;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Leaders;
import dev.plusminus.stats.Quantile;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * What a request asks of each group, and what it makes of the answers.
 *
 * @param aggregations one for each GROUP BY that is sampled
 * @param targets that of each column of the answer
 * @param selects whether the estimates decide which rows there are, or what their keys are
 * @param ranking what a group needs much of, to be in the answer at all
 */
public record Questions(
    List<Aggregation> aggregations,
    Remainder remainder,
    List<Target> targets,
    boolean selects,
    Optional<Leaders> ranking) {
  public static final Questions NONE =
      new Questions(List.of(), estimates -> List.of(), List.of(), false, Optional.empty());

  /**
   * What is asked of the groups of one GROUP BY.
   *
   * @param placements where its rows lie; none if it is the only aggregate of one table
   * @param known the groups that metadata shows, if it shows them all, each with the rows that it
   *     gives of some measures
   */
  public record Aggregation(
      List<Estimand> calls,
      boolean grouped,
      List<Placement> placements,
      Map<GroupKey, Map<Integer, Long>> known) {
    public boolean mayMissGroups() {
      return grouped && known.isEmpty();
    }

    /** Whether all its calls are made of some measures. */
    public boolean asksOnlyOf(Set<Integer> measures) {
      return calls.stream()
          .allMatch(
              call ->
                  call instanceof Formula formula
                      ? measures.containsAll(formula.measures())
                      : call instanceof Estimand.OfMoments && measures.contains(0));
    }
  }

  /** What stands above the aggregates. */
  public interface Remainder {
    /** The rows of the answer. Throws {@link Abandoned} if only a scan can give them. */
    List<List<Figure>> run(Estimates estimates);
  }

  /** A mean, a sum or a count is a query of one column that keeps every group. */
  public static Questions of(Goal goal) {
    Estimand only = new Estimand.OfMoments(goal.aggregate());
    return new Questions(
        List.of(new Aggregation(List.of(only), goal.grouped(), List.of(), Map.of())),
        estimates ->
            estimates.keys(0).stream()
                .map(key -> List.of(Figure.of(estimates.term(key, only))))
                .toList(),
        List.of(goal.target()),
        false,
        Optional.empty());
  }

  /** {@code groups} gives those that metadata shows of each aggregation. */
  public Questions knowing(IntFunction<Map<GroupKey, Map<Integer, Long>>> groups) {
    return new Questions(
        IntStream.range(0, aggregations.size())
            .mapToObj(
                i -> {
                  Aggregation own = aggregations.get(i);
                  return new Aggregation(own.calls, own.grouped, own.placements, groups.apply(i));
                })
            .toList(),
        remainder,
        targets,
        selects,
        ranking);
  }

  public Questions with(Remainder other) {
    return new Questions(aggregations, other, targets, selects, ranking);
  }

  public boolean grouped() {
    return aggregations.stream().anyMatch(Aggregation::grouped);
  }

  public boolean mayMissGroups() {
    return aggregations.stream().anyMatch(Aggregation::mayMissGroups);
  }

  /** The least share of the rows that lies beyond some quantile; 1 without any. */
  public double tail() {
    return aggregations.stream()
        .flatMap(own -> own.calls.stream())
        .mapToDouble(
            call -> call instanceof Quantile own ? Math.min(own.share(), 1 - own.share()) : 1)
        .min()
        .orElse(1);
  }
}
