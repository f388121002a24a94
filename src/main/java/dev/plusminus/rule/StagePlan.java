package dev.plusminus.rule;

import static dev.plusminus.rule.Constant.STAGE_SIZES;

import dev.plusminus.result.BadInputException;
import dev.plusminus.stats.Interval;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The sizes and error probabilities of Chen's stages (2010, Theorems 2 to 7).
 *
 * <p>A finite plan has s stages, each with δ = ζ·α, and needs s·ζ &lt; 1. Its last size must be
 * above (b − a)²/(2d²)·ln(2/δ), where it is sure to stop. An open-ended plan doubles from the
 * pilot, with δ = ζ·α halved at each stage after τ, and needs (τ + 1)·ζ &lt; 1. By default ζ is the
 * limit itself, at which the δ add up to α.
 *
 * @param count s, or τ
 * @param delta ζ·α
 * @param sizes empty for an open-ended plan
 */
record StagePlan(int count, double delta, List<Long> sizes, long pilot) {

  /** Sizes that double then span a factor of 64. */
  private static final int STAGES = 7;

  /** Refuses what no plan could take. */
  static void check(Constants constants) {
    if (constants.has(STAGE_SIZES) && constants.has(Constant.STAGES)) {
      throw new BadInputException("--stage-sizes sets the number of stages. Leave out --stages.");
    }
  }

  /** The δ of a stage, where so many stages share α. */
  static double delta(Goal goal, int shares) {
    Optional<Double> zeta = goal.constants().find(Constant.ZETA);
    if (zeta.isPresent() && zeta.get() * shares >= 1) {
      throw new BadInputException(
          "--zeta must be below 1/%d for this plan, as Chen's theorems ask, not %s. Leave it out to"
              + " spend all of alpha.",
          shares, zeta.get());
    }
    double alpha = goal.critical().alpha();
    return zeta.map(given -> given * alpha).orElse(alpha / shares);
  }

  /** Only a mean by rows has a size that is known to be enough. */
  static StagePlan of(Goal goal, boolean blocks) {
    Constants constants = goal.constants();
    Interval bounds = constants.find(Constant.BOUNDS).orElseThrow();
    Target target = goal.target();
    double nearestToZero = Math.max(0, Math.max(bounds.lower(), -bounds.upper()));
    double d = target.within() > 0 ? target.within() : target.halfWidthAt(nearestToZero);
    int count =
        constants.find(STAGE_SIZES).map(List::size).orElse(constants.get(Constant.STAGES, STAGES));
    if (d == 0
        || goal.quantity() != Quantity.MEAN
        || blocks
        || constants.has(Constant.OPEN_ENDED)) {
      if (constants.has(STAGE_SIZES)) {
        throw new BadInputException(
            "--stage-sizes needs a finite plan: a mean by rows, without --open-ended, and with"
                + " --within or bounds that exclude 0.");
      }
      return new StagePlan(count, delta(goal, count + 1), List.of(), Rules.pilot(goal, blocks));
    }
    if (constants.has(Constant.PILOT)) {
      throw new BadInputException(
          "--pilot is not used by the finite plan of --method %s. Leave it out, or add"
              + " --open-ended.",
          goal.method());
    }
    double delta = delta(goal, count);
    double range = bounds.upper() - bounds.lower();
    long enough = Rule.above(range * range / (2 * d * d) * Math.log(2 / delta));
    List<Long> sizes = constants.get(STAGE_SIZES, doublingTo(enough, count));
    if (sizes.get(count - 1) < enough) {
      throw new BadInputException(
          "The last of --stage-sizes must be at least %d, where the plan is sure to reach its"
              + " target, not %d.",
          enough, sizes.get(count - 1));
    }
    return new StagePlan(count, delta, sizes, sizes.get(0));
  }

  /** ⌈last / 2^(count − ℓ)⌉ for each stage ℓ. */
  static List<Long> doublingTo(long last, int count) {
    return IntStream.rangeClosed(1, count)
        .mapToObj(stage -> (long) Math.ceil(Math.scalb((double) last, stage - count)))
        .toList();
  }

  /** Stages count from 1. */
  long size(int stage) {
    return sizes.isEmpty() ? (long) Math.scalb((double) pilot, stage - 1) : sizes.get(stage - 1);
  }

  double errorProbability(int stage) {
    return Math.scalb(delta, -Math.max(0, stage - count));
  }

  boolean isLast(int stage) {
    return stage == sizes.size();
  }
}
