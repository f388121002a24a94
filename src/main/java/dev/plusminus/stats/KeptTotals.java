package dev.plusminus.stats;

import java.util.ArrayList;
import java.util.List;

/** Each block's own totals and sketches. The joint moments of many totals would be larger. */
final class KeptTotals implements Accumulator {
  private static final long serialVersionUID = 1;

  final List<GroupTotals> blocks = new ArrayList<>(1);
  private long rows;

  @Override
  public Kind kind() {
    return Kind.KEPT;
  }

  @Override
  public void update(GroupTotals unit) {
    blocks.add(unit);
    rows += unit.rows();
  }

  @Override
  public void merge(Accumulator other) {
    ((KeptTotals) other).blocks.forEach(this::update);
  }

  @Override
  public long units() {
    return blocks.size();
  }

  @Override
  public long rows() {
    return rows;
  }
}
