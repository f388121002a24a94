package dev.plusminus.execution;

import dev.plusminus.stats.GroupTotals;
import dev.plusminus.stats.Leaders;
import dev.plusminus.stats.UnitTotals;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gathers the totals of one task's blocks for the driver, within its share of the memory. */
final class KeptBlocks {
  /** A task's first blocks may be larger than their share by so many blocks' worth. */
  private static final int LEEWAY = 8;

  private final List<UnitTotals> kept;
  private final @Nullable Leaders leaders;
  private final int blocks;
  private final long bytesEach;
  private final List<UnitTotals> waiting = new ArrayList<>();
  private long bytes;

  /** For so many blocks, which it adds to a list. */
  KeptBlocks(List<UnitTotals> kept, @Nullable Leaders leaders, int blocks, long bytesEach) {
    this.kept = kept;
    this.leaders = leaders;
    this.blocks = blocks;
    this.bytesEach = bytesEach;
  }

  /** Throws {@link Abandoned}. */
  void add(UnitTotals block) {
    if (!block.groups().values().stream().allMatch(GroupTotals::isFinite)) {
      throw QueryWork.notFinite();
    }
    waiting.add(block);
    if (leaders == null
        || waiting.size() == Leaders.BLOCKS
        || kept.size() + waiting.size() == blocks) {
      for (UnitTotals own : leaders == null ? waiting : leaders.of(waiting)) {
        kept.add(own);
        bytes += own.bytes();
      }
      waiting.clear();
      if (bytes > bytesEach * Math.min(blocks, kept.size() + LEEWAY)) {
        throw QueryWork.tooManyGroups();
      }
    }
  }
}
