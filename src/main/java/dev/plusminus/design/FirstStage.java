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
 * @param tail the least share of the rows that lies beyond a quantile that is asked for; 1 without
 *     any
 */
public record FirstStage(
    Optional<Double> unseen,
    long pilot,
    long affordable,
    double blockBytes,
    boolean oneMeasure,
    double tail) {

  /** They leave no run of 0.7% and of 0.5% unseen. The incident study is held to them. */
  private static final long LEAST = 288;

  private static final long USUAL = 400;

  /** Where extremes tell nothing, an incident may be many times the mean. */
  private static final long BLIND = 800;

  private static final double BLIND_BYTES = 128e6;

  /** Above the least, the default reads no more than these shares of a table. */
  private static final double SHARE = 1 / 25.0;

  private static final double BLIND_SHARE = 1 / 6.5;

  /**
   * A group that is stored together leaves no run of an eighth of itself unseen, or of a sixteenth
   * where extremes tell nothing.
   */
  private static final long LEAST_AT_HOME = 16;

  /**
   * Above that, all such groups together take no more than this, or twice as many. A day of a month
   * then hides no more than 40 minutes.
   */
  private static final long ALL_HOMES = 2048;

  /**
   * An unseen run moves a quantile's rank by its own share, so it must be this many times less than
   * the tail.
   */
  private static final double WITHIN_TAIL = 3;

  /** Those of the whole table. */
  long draws(long blocks, boolean extremesTell) {
    double usual = Math.min(USUAL, SHARE * blocks);
    double blind = Math.min(Math.min(BLIND, BLIND_SHARE * blocks), BLIND_BYTES / blockBytes);
    long standard =
        (long) Math.max(LEAST, extremesTell && oneMeasure ? usual : Math.max(usual, blind));
    return Math.max(pilot, orAsAsked(standard, 1));
  }

  /** Those of one of so many groups that are stored together. */
  long drawsAtHome(long blocks, boolean extremesTell, int homes) {
    double usual =
        Math.max(
            LEAST_AT_HOME, Math.min(Math.min(USUAL, SHARE * blocks), (double) ALL_HOMES / homes));
    double blind =
        Math.max(
            2 * LEAST_AT_HOME,
            Math.min(
                Math.min(BLIND, BLIND_SHARE * blocks),
                Math.min(2 * ALL_HOMES, BLIND_BYTES / blockBytes) / homes));
    return orAsAsked((long) (extremesTell && oneMeasure ? usual : Math.max(usual, blind)), homes);
  }

  private long orAsAsked(long standard, int shares) {
    return unseen
        .map(share -> (long) Math.ceil(2 / share))
        .orElse(Math.min(Math.max(standard, (long) (2 * WITHIN_TAIL / tail)), affordable / shares));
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
