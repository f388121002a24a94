package dev.plusminus.design;

import java.util.Optional;

/**
 * How many draws are spread over a table, so that an incident cannot hide between them. With one
 * draw in each of n equal parts, no run of 2/n of the table goes unseen.
 *
 * @param unseen the share that the user allows; empty for the default
 * @param pilot the least that the rule wants
 * @param affordable the most that a cap on rows leaves room for, which only the default heeds
 * @param blockBytes about what one block costs to read
 * @param oneMeasure false for several, of which the extremes of one say nothing of another
 */
public record FirstStage(
    Optional<Double> unseen, long pilot, long affordable, double blockBytes, boolean oneMeasure) {

  /** They leave no run of 0.7% and of 0.5% unseen. The incident study is held to them. */
  private static final long LEAST = 288;

  private static final long USUAL = 400;

  /** Where extremes tell nothing, an incident may be many times the mean. */
  private static final long BLIND = 800;

  private static final double BLIND_BYTES = 128e6;

  /** Above the least, the default reads no more than these shares of a table. */
  private static final double SHARE = 1 / 25.0;

  private static final double BLIND_SHARE = 1 / 6.5;

  long draws(long blocks, boolean extremesTell) {
    double usual = Math.min(USUAL, SHARE * blocks);
    double blind = Math.min(Math.min(BLIND, BLIND_SHARE * blocks), BLIND_BYTES / blockBytes);
    long standard =
        (long) Math.max(LEAST, extremesTell && oneMeasure ? usual : Math.max(usual, blind));
    return Math.max(
        pilot,
        unseen.map(share -> (long) Math.ceil(2 / share)).orElse(Math.min(standard, affordable)));
  }

  /**
   * The same for draws that are not spread. The longest gap between n of those is about ln(n)/n.
   */
  public long randomDraws(long blocks) {
    return Math.max(
        pilot,
        unseen
            .map(share -> (long) ((4 + Math.log(2 / share)) / share))
            .orElse(draws(blocks, false)));
  }
}
