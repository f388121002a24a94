package dev.plusminus.rule;

import dev.plusminus.result.BadInputException;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Variance;
import dev.plusminus.stats.WeightFunction;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** One of the constants that a rule may take, with its option and the values that it allows. */
public final class Constant<T> {
  public static final Constant<Long> PILOT = new Constant<>("--pilot", "at least 2", n -> n >= 2);
  public static final Constant<Long> SECOND_PILOT =
      new Constant<>("A second pilot", "at least 2", n -> n >= 2);
  public static final Constant<List<Double>> FRACTIONS =
      new Constant<>("--fractions", "rising numbers between 0 and 1", Constant::rises);
  public static final Constant<Double> PRIOR_SD =
      new Constant<>("--prior-sd", "0 or more", f -> f >= 0 && Double.isFinite(f));
  public static final Constant<Double> EXPONENT = positive("--exponent");
  public static final Constant<Interval> BOUNDS =
      new Constant<>(
          "--bounds",
          "two numbers, the lower first",
          b -> b.lower() < b.upper() && Double.isFinite(b.upper() - b.lower()));
  public static final Constant<Integer> STAGES =
      new Constant<>("--stages", "from 1 to 60", s -> s >= 1 && s <= 60);
  public static final Constant<Boolean> OPEN_ENDED =
      new Constant<>("--open-ended", "", any -> true);
  public static final Constant<Double> ZETA =
      new Constant<>("--zeta", "at least 1e-100 and below 1", zeta -> zeta >= 1e-100 && zeta < 1);
  public static final Constant<List<Long>> STAGE_SIZES =
      new Constant<>("--stage-sizes", "from 1 to 60 rising whole numbers", Constant::areSizes);
  public static final Constant<Boolean> INVERSE = new Constant<>("--inverse", "", any -> true);
  public static final Constant<Boolean> NORMAL = new Constant<>("--normal", "", any -> true);
  public static final Constant<WeightFunction> ESTIMATOR =
      new Constant<>("--estimator", "", any -> true);
  public static final Constant<Variance> VARIANCE = new Constant<>("--variance", "", any -> true);
  public static final Constant<Double> ROW_COST = positive("--row-cost");
  public static final Constant<List<Double>> COSTS =
      new Constant<>(
          "--costs",
          "two numbers above 0",
          costs -> costs.size() == 2 && costs.stream().allMatch(Constant::isPositive));
  public static final Constant<Double> COST_BUDGET = positive("--cost-budget");
  public static final Constant<Double> UNSEEN =
      new Constant<>(
          "--unseen",
          "from 0.0001% to 50%, such as 0.001 or 0.1%",
          share -> share >= 1e-6 && share <= 0.5);

  private final String option;
  private final String allowed;
  private final Predicate<T> check;

  private Constant(String option, String allowed, Predicate<T> check) {
    this.option = option;
    this.allowed = allowed;
    this.check = check;
  }

  private static Constant<Double> positive(String option) {
    return new Constant<>(option, "a number above 0", Constant::isPositive);
  }

  private static boolean isPositive(double value) {
    return value > 0 && Double.isFinite(value);
  }

  private static boolean rises(List<Double> fractions) {
    double last = 0;
    for (double fraction : fractions) {
      if (!(fraction > last && fraction < 1)) {
        return false;
      }
      last = fraction;
    }
    return true;
  }

  private static boolean areSizes(List<Long> sizes) {
    return !sizes.isEmpty()
        && sizes.size() <= 60
        && IntStream.range(0, sizes.size())
            .allMatch(i -> sizes.get(i) > (i == 0 ? 0 : sizes.get(i - 1)));
  }

  void check(T value) {
    if (!check.test(value)) {
      Object shown =
          value instanceof Interval bounds ? List.of(bounds.lower(), bounds.upper()) : value;
      throw new BadInputException("%s must be %s, not %s.", option, allowed, shown);
    }
  }

  @Override
  public String toString() {
    return option;
  }
}
