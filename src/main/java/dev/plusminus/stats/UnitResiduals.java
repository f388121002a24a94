package dev.plusminus.stats;

import java.util.Collection;
import java.util.function.ToDoubleFunction;

/** Gives each unit's residual, about the estimate that some units give. */
public interface UnitResiduals {
  ToDoubleFunction<UnitTotals> about(Collection<UnitTotals> units);
}
