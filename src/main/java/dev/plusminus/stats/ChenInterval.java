package dev.plusminus.stats;

/**
 * Chen's confidence interval for the mean of values in [0, 1] (2010, Theorem 1).
 *
 * <p>With K = 9n / (2·ln(2/δ)) its ends are x̄ + 3/(4 + K)·(1 − 2x̄ ∓ √(1 + K·x̄·(1 − x̄))). It is
 * proven to cover with probability at least 1 − δ at every n, for any distribution, with or without
 * replacement. The ends are not cut off at 0 and 1.
 */
public final class ChenInterval {
  private ChenInterval() {}

  /**
   * Computes the interval.
   *
   * @param mean the sample mean, from 0 to 1
   * @param size the number of values, at least 1
   * @param errorProbability δ, between 0 and 1
   * @return an interval that holds the true mean with probability at least 1 − δ
   */
  public static Interval of(double mean, long size, double errorProbability) {
    if (!(mean >= 0 && mean <= 1 && size >= 1 && errorProbability > 0 && errorProbability < 1)) {
      throw new IllegalArgumentException(
          "Chen's interval needs a mean from 0 to 1, a size of at least 1 and an error probability"
              + " between 0 and 1, not "
              + mean
              + ", "
              + size
              + " and "
              + errorProbability
              + ".");
    }
    double k = 9.0 * size / (2 * Math.log(2 / errorProbability));
    double root = Math.sqrt(1 + k * mean * (1 - mean));
    double step = 3 / (4 + k);
    return new Interval(mean + step * (1 - 2 * mean - root), mean + step * (1 - 2 * mean + root));
  }
}
