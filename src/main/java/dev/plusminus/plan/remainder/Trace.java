package dev.plusminus.plan.remainder;

import dev.plusminus.engine.Estimates;
import java.util.Set;

/**
 * One run of the steps on a sample.
 *
 * @param open while rows are being chosen, the aggregates whose unseen groups would be among them
 */
public record Trace(Estimates estimates, ExactRows exact, Set<Integer> open) {
  Trace choosingAmong(Set<Integer> aggregates) {
    return new Trace(estimates, exact, aggregates);
  }
}
