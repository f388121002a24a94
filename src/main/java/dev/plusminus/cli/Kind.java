package dev.plusminus.cli;

import dev.plusminus.Measure;
import dev.plusminus.PlusMinus;
import dev.plusminus.Request;
import dev.plusminus.result.BadInputException;
import java.util.Locale;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The things that can be estimated, by the names of their commands. */
enum Kind {
  MEAN(PlusMinus::mean),
  SUM(PlusMinus::sum),
  COUNT(PlusMinus::count),
  DIFFERENCE(PlusMinus::difference),
  COMMON_MEAN(PlusMinus::commonMean);

  @SuppressWarnings("ImmutableEnumChecker") // A reference to a static method.
  private final Function<Measure, Request> start;

  Kind(Function<Measure, Request> start) {
    this.start = start;
  }

  Request request(@Nullable Measure measure) {
    if (measure == null && this != COUNT) {
      throw new BadInputException("Say what to measure, with --column, --expr or --weights.");
    }
    return measure == null ? PlusMinus.count() : start.apply(measure);
  }

  boolean hasTwoPopulations() {
    return this == DIFFERENCE || this == COMMON_MEAN;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
