package dev.plusminus.design;

import java.util.List;

/**
 * Zones whose statistics say the same of their keys. Each is sampled as a table of its own.
 *
 * @param table its number, where several are sampled together
 * @param zones rising
 * @param keys what they hold of each key
 * @param isHome whether some key has one value in all of them, so that its groups are stored
 *     together here
 * @param isCounted whether all their rows count, and belong to one group, so that metadata has its
 *     count
 */
@SuppressWarnings("ArrayRecordComponent") // One entry for each zone.
public record Region(
    int table, int[] zones, long blocks, List<KeySpan> keys, boolean isHome, boolean isCounted) {}
