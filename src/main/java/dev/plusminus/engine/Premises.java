package dev.plusminus.engine;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What must hold of some estimates, for a value or a choice of rows to be the true one. Immutable.
 */
public final class Premises {
  public static final Premises NONE = new Premises(null, List.of());

  /** Those of a tie, which no interval settles. */
  public static final Premises UNSETTLED = of(new Unsettled());

  /** Those of a value that is right unless the table holds what its statistics hide. */
  public static final Premises ASSUMED = of(new Assumed());

  private final @Nullable Premise own;
  private final List<Premises> parts;

  sealed interface Premise {}

  /**
   * That a term is within a half-width of its true value.
   *
   * @param decides whether a choice rests on it, so that it takes a share of α; otherwise it only
   *     keeps a function nearly linear
   */
  record Near(Term term, double halfWidth, boolean decides) implements Premise {}

  /** That small groups stay under a threshold. */
  record Bound(Check check) implements Premise {}

  record Unsettled() implements Premise {}

  record Assumed() implements Premise {}

  private Premises(@Nullable Premise own, List<Premises> parts) {
    this.own = own;
    this.parts = parts;
  }

  static Premises of(Premise premise) {
    return new Premises(premise, List.of());
  }

  /** That a term is within a half-width, so that a function of it is nearly linear. */
  public static Premises near(Term term, double halfWidth) {
    return term.isExact()
        ? NONE
        : of(new Near(term, Double.isNaN(halfWidth) ? 0 : halfWidth, false));
  }

  public boolean isEmpty() {
    return own == null && parts.isEmpty();
  }

  /** It copies neither, since many rows may share long chains of them. */
  @SuppressWarnings("ReferenceEquality")
  public Premises and(Premises other) {
    return isEmpty()
        ? other
        : other.isEmpty() || other == this ? this : new Premises(null, List.of(this, other));
  }

  /** Each once. */
  List<Premise> all() {
    List<Premise> all = new ArrayList<>();
    Set<Premises> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    Deque<Premises> open = new ArrayDeque<>(List.of(this));
    while (!open.isEmpty()) {
      Premises next = open.pop();
      if (seen.add(next)) {
        Stream.ofNullable(next.own).forEach(all::add);
        next.parts.forEach(open::push);
      }
    }
    return all;
  }
}
