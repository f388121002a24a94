package dev.plusminus.result;

import org.jspecify.annotations.Nullable;

/**
 * One of two populations. Its interval is a plain one for this part alone, at the stated
 * confidence.
 *
 * @param sampleSize its units
 * @param estimate its mean
 * @param lower null where the sample supports no interval
 * @param upper null where the sample supports no interval
 */
public record Part(
    long sampleSize, @Nullable Double estimate, @Nullable Double lower, @Nullable Double upper) {}
