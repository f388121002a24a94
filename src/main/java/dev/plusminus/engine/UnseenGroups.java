package dev.plusminus.engine;

import dev.plusminus.rule.Goal;
import dev.plusminus.stats.Operator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Asks whether a group that the sample never saw could change the rows. Each step that chooses
 * among rows reports here. Where a bound rules that out, it is required. Otherwise the run warns,
 * or ends exact.
 *
 * <p>{@code open} has the aggregates whose unseen groups would be among a step's rows.
 */
public final class UnseenGroups {
  /**
   * Up to this many times the sample is spent on showing that no unseen group passes HAVING. Past
   * that, the result warns.
   */
  private static final double WORTH_GROWING = 4;

  private final Estimates estimates;

  /** What a group must pass of each total to be kept, in the units of its cells. */
  private final Map<SmallGroups, Threshold> thresholds = new LinkedHashMap<>();

  private boolean isInDoubt;

  private record Threshold(double value, boolean isNeeded, Goal goal) {}

  UnseenGroups(Estimates estimates) {
    this.estimates = estimates;
  }

  /** A row is kept if the left is on one of some sides of the right: −1 below, 0 at, 1 above. */
  public void compared(Set<Integer> open, Term left, Term right, Set<Integer> sides) {
    if (left.isFixed() && !right.isFixed()) {
      compared(open, right, left, sides.stream().map(side -> -side).collect(Collectors.toSet()));
      return;
    }
    Term term = right.isFixed() ? left : left.with(Operator.SUBTRACT, right);
    double threshold = right.isFixed() ? right.value() : 0;
    Term.Total total = term.total;
    boolean counts = total != null && total.cell().counts();
    // The guard of a division says the same of a small group as of any other.
    if (open.isEmpty() || term.isFixed() || (sides.size() == 3 && term.ofNoRows == threshold)) {
      return;
    }
    if (Double.isNaN(term.ofNoRows)) {
      isInDoubt = true;
    } else if (sides.contains(-1) || !sides.contains(1) || term.ofNoRows > threshold) {
      throw asksForSmallGroups();
    } else if (total != null && threshold > (counts ? total.factor() : 0)) {
      bound(total, Decisions.leastOf(right), term.value() >= threshold, false);
    } else {
      isInDoubt |= !counts;
    }
  }

  public static Abandoned asksForSmallGroups() {
    return new Abandoned(
        "HAVING or LIMIT asks for small groups, which are those that a sample misses; group by a"
            + " partition, or ask for the large ones");
  }

  /**
   * The first rows of a sort are kept.
   *
   * @param sorted the first term of each row; none if the sort begins with a key
   * @param takesLargest whether it is descending, with nulls last
   */
  public void cut(
      Set<Integer> open, List<Term> sorted, int kept, boolean isFull, boolean takesLargest) {
    if (open.isEmpty() || kept == 0) {
      return;
    }
    if (sorted.isEmpty() || sorted.stream().anyMatch(term -> Double.isNaN(term.ofNoRows))) {
      isInDoubt |= isFull;
      return;
    }
    Term last = sorted.get(kept - 1);
    if (isFull
        && (!takesLargest
            || sorted.stream()
                .anyMatch(term -> !term.isFixed() && term.ofNoRows >= last.value()))) {
      throw asksForSmallGroups();
    }
    double threshold =
        sorted.size() > kept ? Decisions.between(last, sorted.get(kept), true) : last.value() / 2;
    for (int row = 0; row < sorted.size(); row++) {
      Term.Total total = sorted.get(row).total;
      if (total != null && isFull) {
        bound(total, threshold, row < kept, true);
      } else {
        isInDoubt |= total == null || !thresholds.containsKey(estimates.small(total.cell()));
      }
    }
  }

  /** A row's value depends on which other rows there are, as that of {@code lag} does. */
  public void relied(Set<Integer> open) {
    isInDoubt |= !open.isEmpty();
  }

  private void bound(Term.Total total, double threshold, boolean isKept, boolean isNeeded) {
    SampledGroup group = total.cell().group();
    SmallGroups small = estimates.small(total.cell());
    if (isKept && small.dropped(group) > 0) {
      estimates.require(Premises.UNSETTLED);
    }
    thresholds.merge(
        small,
        new Threshold(threshold / total.factor(), isNeeded, group.goal()),
        (one, other) ->
            new Threshold(
                Math.min(one.value, other.value), one.isNeeded || other.isNeeded, one.goal));
  }

  /** Requires the bounds, once all steps have reported. */
  void close() {
    if (estimates.dropped() > 0 && thresholds.isEmpty()) {
      estimates.require(Premises.UNSETTLED);
    }
    thresholds.forEach(
        (small, least) -> {
          estimates.require(
              small.droppedCouldReach(least.value) ? Premises.UNSETTLED : Premises.NONE);
          small
              .boundOfUnseen(least.value)
              .ifPresent(
                  check -> {
                    if (least.isNeeded || SmallGroups.growth(check, least.goal) <= WORTH_GROWING) {
                      estimates.require(Premises.of(new Premises.Bound(check)));
                    } else {
                      isInDoubt = true;
                    }
                  });
        });
  }

  /** Whether a group could be missing only if it is too small to be kept. */
  boolean areBounded() {
    return !thresholds.isEmpty() && !isInDoubt;
  }

  /** Whether one could well change the rows, where a run of some share of the table went unseen. */
  boolean mayMatter(double unseenRun) {
    return isInDoubt
        || thresholds.entrySet().stream()
            .anyMatch(least -> least.getKey().runCouldReach(unseenRun, least.getValue().value));
  }
}
