package dev.plusminus.rule;

import dev.plusminus.result.Warning;
import dev.plusminus.stats.Summary;
import java.util.List;
import java.util.Locale;

/**
 * Liu's general scheme (2.1): M₀ = pilot, Mⱼ = max(Mⱼ₋₁, above(ρⱼ·λ)) for each fraction ρⱼ, where λ
 * is the best size as the sample so far puts it; then one unit at a time until a stopping rule
 * holds. With no fractions it is fully sequential.
 */
record BatchScheme(long pilot, List<Double> fractions, Aim aim) implements Rule {
  static final List<Double> FRACTIONS = List.of(0.5, 0.8, 0.975);

  /** Woodroofe's ν, the expected overshoot of the normal stopping time. */
  private static final double OVERSHOOT = 0.817;

  interface Aim {
    /** λ, for an endless stream. */
    double bestSize(Stages stages, Summary summary);

    /** The least size at which the one-at-a-time tail may stop, as this sample puts it. */
    double stoppingSize(Stages stages, Summary summary);
  }

  /** λ = z²·S²/d². Stops at the first n > (1 + 2Δ/n)·λ, where 2Δ = 2 − ν + (1 + z²)/2. */
  static BatchScheme fixedWidth(long pilot, List<Double> fractions) {
    return new BatchScheme(
        pilot,
        fractions,
        new Aim() {
          @Override
          public double bestSize(Stages stages, Summary summary) {
            return Rule.required(
                stages.critical().z(), summary.variance(), stages.halfWidth(summary));
          }

          @Override
          public double stoppingSize(Stages stages, Summary summary) {
            double z = stages.critical().z();
            double twoDelta = 2 - OVERSHOOT + (1 + z * z) / 2;
            return Math.nextUp(
                summary.corrected((1 + twoDelta / summary.size()) * bestSize(stages, summary)));
          }
        });
  }

  /** λ = S/√c, which minimises S²/n + c·n. Stops at the first n ≥ λ. */
  static BatchScheme minimumRisk(long pilot, List<Double> fractions, double unitCost) {
    return new BatchScheme(
        pilot,
        fractions,
        new Aim() {
          @Override
          public double bestSize(Stages stages, Summary summary) {
            return Math.sqrt(summary.variance() / unitCost);
          }

          @Override
          public double stoppingSize(Stages stages, Summary summary) {
            return summary.corrected(bestSize(stages, summary));
          }
        });
  }

  @Override
  public void run(Stages stages) {
    Summary summary = stages.pilot(pilot);
    for (double fraction : fractions) {
      summary =
          stages.batch(Rule.above(fraction * summary.corrected(aim.bestSize(stages, summary))));
    }
    stages.oneAtATime(latest -> aim.stoppingSize(stages, latest));
  }

  /** Liu's Theorems 2.1 and 3.2 need the pilot to be below ρ₁·λ. */
  @Override
  public List<Warning> warnings(Stages stages, Summary summary) {
    double best = summary.corrected(aim.bestSize(stages, summary));
    if (fractions.isEmpty() || pilot < fractions.get(0) * best) {
      return List.of();
    }
    return List.of(
        new Warning(
            "large-pilot",
            String.format(
                Locale.ROOT,
                "The pilot of %,d is not below %s of the ideal size, which this run puts at %,.0f."
                    + " The first batch then adds nothing, and Liu's results on size and coverage"
                    + " do not apply. Lower --pilot.",
                pilot,
                fractions.get(0),
                best)));
  }
}
