package dev.plusminus.stats;

/** Derives unrelated random streams from one seed, so that seeds 1 and 2 share nothing. */
public final class Seeds {
  private static final long GOLDEN_GAMMA = 0x9e3779b97f4a7c15L;

  private Seeds() {}

  /** The seed of a numbered stream. */
  public static long derive(long seed, long stream) {
    return mix(mix(seed + GOLDEN_GAMMA) + (stream + 1) * GOLDEN_GAMMA);
  }

  /** The value at {@code index} of a stream of uniform numbers in [0, 1). */
  public static double uniform(long stream, long index) {
    return (mix(stream + index * GOLDEN_GAMMA) >>> 11) * 0x1p-53;
  }

  /** The SplitMix64 finaliser. */
  private static long mix(long value) {
    long z = (value ^ (value >>> 30)) * 0xbf58476d1ce4e5b9L;
    z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
    return z ^ (z >>> 31);
  }
}
