package dev.plusminus.engine;

import java.util.List;
import java.util.function.DoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * One value of a row above the aggregates, with what it rests on.
 *
 * @param value as Spark works it out from the estimates, and stores it
 * @param number null unless it is a number that is made from cells
 * @param parts those of an array or a struct that holds such numbers
 */
public record Figure(
    @Nullable Object value,
    Figure.@Nullable Estimated number,
    Premises premises,
    List<Figure> parts) {
  public static final Figure NULL = exactly(null);

  /**
   * A number before the roundings and casts that it ends in. Those keep order, so an interval goes
   * through them by its ends.
   *
   * @param lost how far they can move it
   * @param shown what they make of a figure. It fails if a type has no room for that
   */
  public record Estimated(Term term, double lost, DoubleFunction<@Nullable Object> shown) {
    /** As a function takes it. */
    public Term operand() {
      return term.rounded(lost);
    }
  }

  public static Figure exactly(@Nullable Object value) {
    return given(value, Premises.NONE);
  }

  /** One that is exact if some premises hold. */
  public static Figure given(@Nullable Object value, Premises premises) {
    return new Figure(value, null, premises, List.of());
  }

  static Figure of(Term term) {
    return new Figure(
        term.value(), new Estimated(term, 0, figure -> figure), Premises.NONE, List.of());
  }

  public Figure provided(Premises more) {
    return more.isEmpty() ? this : new Figure(value, number, premises.and(more), parts);
  }

  /** Whether it is a number that only has an interval. */
  public boolean isEstimate() {
    return number != null && !number.term.isExact();
  }

  /** As {@link Term#fixed}. */
  public Figure fixed() {
    return new Figure(
        value,
        number == null ? null : new Estimated(number.term.fixed(), number.lost, number.shown),
        premises,
        parts.stream().map(Figure::fixed).toList());
  }

  /** Itself, or else each of its parts. */
  public List<Figure> leaves() {
    return parts.isEmpty()
        ? List.of(this)
        : parts.stream().flatMap(part -> part.provided(premises).leaves().stream()).toList();
  }
}
