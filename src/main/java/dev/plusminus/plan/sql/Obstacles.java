package dev.plusminus.plan.sql;

import dev.plusminus.stats.Formula;
import java.util.Optional;

/**
 * What stands in the way of sampling a query. A step that meets one notes it, and gives nothing or
 * a stand-in.
 */
public final class Obstacles {
  private Optional<String> first = Optional.empty();

  /** The reason is in words that follow "exact, because". */
  <T> Optional<T> add(String reason) {
    first = first.or(() -> Optional.of(reason));
    return Optional.empty();
  }

  /** The same where a formula is due. */
  Formula.Constant standIn(String reason) {
    add(reason);
    return new Formula.Constant(1);
  }

  /** Empty if there is none. */
  public Optional<String> first() {
    return first;
  }
}
