package dev.plusminus;

import dev.plusminus.procedure.Constants;
import dev.plusminus.procedure.Quantity;
import dev.plusminus.procedure.Recipe;
import dev.plusminus.procedure.Target;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Method;
import dev.plusminus.result.Population;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Stage;
import dev.plusminus.stats.Quantiles;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The values of a request. A {@link Request} changes only a fresh copy, and then never again. */
final class Settings implements Cloneable {
  final Quantity quantity;
  final @Nullable Measure measure;
  @Nullable String name;
  List<String> filters = List.of();
  List<String> groupBy = List.of();
  @Nullable String first;
  @Nullable String second;
  Target target = Target.NONE;
  double alpha = 0.05;
  Method method = Method.GUARDED;
  Constants constants = Constants.NONE;
  Sampling sampling = Sampling.AUTO;
  @Nullable Population population;
  @Nullable Long seed;
  long maxRows = Long.MAX_VALUE;
  int maxQueries = Integer.MAX_VALUE;
  @Nullable Duration timeout;
  Consumer<Stage> listener = stage -> {};

  Settings(Quantity quantity, @Nullable Measure measure) {
    this.quantity = quantity;
    this.measure = measure;
  }

  Settings copy() {
    try {
      return (Settings) clone();
    } catch (CloneNotSupportedException e) {
      throw new AssertionError(e);
    }
  }

  /** Small enough to type, and to pass through any JSON reader. */
  long seedOrRandom() {
    return seed == null ? ThreadLocalRandom.current().nextInt(1_000_000_000) : seed;
  }

  /** 1 − α in decimal, so that 0.95 is not shown as 0.9500000000000001. */
  double confidence() {
    return BigDecimal.ONE.subtract(BigDecimal.valueOf(alpha)).doubleValue();
  }

  Recipe recipe() {
    return recipe(
        Objects.requireNonNullElse(
            population, quantity == Quantity.COMMON_MEAN ? Population.PROCESS : Population.TABLE));
  }

  Recipe recipe(Population of) {
    Recipe recipe =
        new Recipe(
            quantity, method, target, new Quantiles(alpha), of, constants, !groupBy.isEmpty());
    recipe.checkRule();
    if (!quantity.hasTwoPopulations() && (first != null || second != null)) {
      throw new BadInputException(
          "--first and --second are for difference and common-mean. For %s, use --where.",
          quantity);
    }
    if (quantity.hasTwoPopulations() && measure != null && measure.needsFitting()) {
      throw new BadInputException(
          "--weights pca is for one population. Fit a model first, and give that as the weights.");
    }
    return recipe;
  }

  /** The conditions that the rows of one population must pass. */
  List<String> filtersOf(int part) {
    return Stream.concat(filters.stream(), Stream.ofNullable(part == 0 ? first : second)).toList();
  }

  /** What is estimated, in words. */
  String describe(String what) {
    String subject =
        quantity.toString().replace('-', ' ')
            + (quantity == Quantity.DIFFERENCE ? " of the mean of " : " of ")
            + what;
    if (quantity.hasTwoPopulations()) {
      subject +=
          " between "
              + (first == null ? "the first input" : "(" + first + ")")
              + " and "
              + (second == null ? "the second input" : "(" + second + ")");
    }
    String where =
        filters.size() == 1
            ? filters.get(0)
            : filters.stream()
                .map(filter -> "(" + filter + ")")
                .collect(Collectors.joining(" and "));
    return subject
        + (filters.isEmpty() ? "" : " where " + where)
        + (groupBy.isEmpty() ? "" : " by " + String.join(", ", groupBy));
  }
}
