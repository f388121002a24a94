package dev.plusminus.design;

import java.util.List;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;

/**
 * What a request's keys and filters make of a table's zones.
 *
 * @param keys each key's span in a zone
 * @param keepsAll whether every row of a zone is sure to count; never true unless some cell counts
 *     all rows
 * @param onlyCounts whether every cell does
 * @param wantsRareKeys false if only large groups can be in the answer
 */
public record Grouping(
    List<IntFunction<KeySpan>> keys,
    IntPredicate keepsAll,
    boolean onlyCounts,
    boolean wantsRareKeys) {
  public static final Grouping NONE = new Grouping(List.of(), zone -> false, false, false);
}
