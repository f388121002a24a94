package dev.plusminus.plan.remainder;

import dev.plusminus.engine.Decisions;
import dev.plusminus.engine.Estimates;
import dev.plusminus.engine.Figure;
import dev.plusminus.engine.Premises;
import dev.plusminus.engine.Term;
import dev.plusminus.spark.Scala;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.BoundReference;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.InterpretedOrdering;
import org.apache.spark.sql.catalyst.expressions.SortOrder;
import org.apache.spark.sql.types.AtomicType;
import org.apache.spark.sql.types.DataType;

/**
 * Sorts rows as Spark does, and says what must hold for the true values to be in that order too.
 */
public final class Ordering {
  private final List<SortOrder> terms;
  private final List<Traced> values;
  private final List<InterpretedOrdering> orders;

  /** What one row is sorted by. */
  public record Key(Ordering ordering, List<Figure> figures, InternalRow values) {}

  Ordering(List<SortOrder> terms, Tracing tracing) {
    this.terms = terms;
    this.values =
        terms.stream()
            .map(
                term ->
                    term.dataType() instanceof AtomicType
                            || !tracing.heading().readBy(term).isEstimate()
                        ? tracing.of(term.child())
                        : tracing.refuse(
                            "ORDER BY "
                                + Obstacles.quote(term.child())
                                + " compares whole arrays or structs of estimates; sort by one of"
                                + " their parts"))
            .toList();
    this.orders =
        IntStream.range(0, terms.size())
            .mapToObj(
                i ->
                    new InterpretedOrdering(
                        Scala.seq(
                            List.of(
                                new SortOrder(
                                    new BoundReference(i, terms.get(i).dataType(), true),
                                    terms.get(i).direction(),
                                    terms.get(i).nullOrdering(),
                                    Scala.<Expression>seq(List.of()))))))
            .toList();
  }

  /** Any order in which equal values, as Spark has them, stand together. */
  static Comparator<List<Figure>> byValues(List<DataType> types) {
    var order = InterpretedOrdering.forSchema(Scala.seq(types));
    return (first, second) -> order.compare(Rows.valuesOf(first), Rows.valuesOf(second));
  }

  static Comparator<Figure> byValue(DataType type) {
    return Comparator.comparing(List::of, byValues(List.of(type)));
  }

  Kind kind() {
    return Traced.kindOf(values);
  }

  /** Whether small groups come last. */
  boolean beginsWithLargestTotal() {
    return !terms.isEmpty() && values.get(0).kind() == Kind.TOTAL && takesLargest(0);
  }

  private boolean takesLargest(int term) {
    return !terms.get(term).isAscending()
        && terms.get(term).nullOrdering().sql().equals("NULLS LAST");
  }

  int compare(Key first, Key second) {
    int order = 0;
    for (int i = 0; i < orders.size() && order == 0; i++) {
      order = orders.get(i).compare(first.values, second.values);
    }
    return order;
  }

  Rows sort(Rows rows, Trace trace) {
    List<Key> keys =
        rows.rows().stream()
            .map(row -> Traced.all(values, row, trace))
            .map(figures -> new Key(this, figures, Rows.valuesOf(figures)))
            .toList();
    List<Integer> order =
        IntStream.range(0, keys.size())
            .boxed()
            .sorted(Comparator.comparing(keys::get, this::compare))
            .toList();
    return new Rows(
        order.stream().map(rows.rows()::get).toList(),
        rows.open(),
        order.stream().map(keys::get).toList());
  }

  /** The first term in which two rows are not sure to be equal; −1 if there is none. */
  private int telling(Key first, Key second) {
    for (int i = 0; i < terms.size(); i++) {
      Figure one = first.figures.get(i);
      Figure other = second.figures.get(i);
      if ((one.isEstimate() || other.isEstimate())
          ? !Arithmetic.termOf(one).equals(Arithmetic.termOf(other))
          : orders.get(i).compare(first.values, second.values) != 0
              || (one.number() != null && Comparisons.floats(terms.get(i).dataType()))) {
        return i;
      }
    }
    return -1;
  }

  /** That each of the first rows is clear of the next, and the last of them of all the others. */
  Premises settled(List<Key> sorted, int kept, Trace trace) {
    Decisions decisions = trace.estimates().decisions();
    Premises premises =
        Rows.premisesOf(sorted.stream().flatMap(key -> key.figures.stream()).toList());
    for (int later = 1; later < sorted.size() && kept > 0; later++) {
      int earlier = Math.min(later, kept) - 1;
      int term = telling(sorted.get(earlier), sorted.get(later));
      if (term < 0) {
        continue;
      }
      Figure first = sorted.get(earlier).figures.get(term);
      Figure second = sorted.get(later).figures.get(term);
      Term one = Arithmetic.termOf(first);
      Term other = Arithmetic.termOf(second);
      if ((first.number() == null && second.number() == null)
          || Stream.of(first, second)
              .anyMatch(
                  side ->
                      !side.isEstimate() && !Double.isFinite(Arithmetic.termOf(side).value()))) {
        premises = premises.and(Branches.ofBeingNull(first)).and(Branches.ofBeingNull(second));
      } else if (!first.isEstimate() && !second.isEstimate()) {
        premises =
            premises.and(
                decisions.apart(other, one, Comparisons.floats(terms.get(term).dataType()), false));
      } else {
        Term next = Arithmetic.termOf(sorted.get(earlier + 1).figures.get(term));
        double between =
            Decisions.between(
                one,
                telling(sorted.get(earlier), sorted.get(earlier + 1)) == term ? next : other,
                takesLargest(term));
        boolean nullIsBelow =
            later >= kept
                && takesLargest(term)
                && (second.value() == null
                    || Arithmetic.termOf(Figure.exactly(second.value())).value() < between);
        premises =
            premises
                .and(decisions.clearOf(one, between, false))
                .and(decisions.clearOf(other, between, nullIsBelow));
      }
    }
    return premises;
  }

  /**
   * The first of some sorted rows. If {@code isFull}, another row could only come in by pushing one
   * out.
   */
  static Rows first(Rows rows, int kept, boolean isFull, Trace trace) {
    List<Key> sorted = rows.sorted();
    Ordering ordering = sorted.get(0).ordering;
    trace
        .estimates()
        .unseen()
        .cut(
            rows.open(),
            ordering.values.get(0).kind().isEstimate()
                ? sorted.stream().map(key -> Arithmetic.termOf(key.figures.get(0))).toList()
                : List.of(),
            kept,
            isFull,
            ordering.takesLargest(0));
    if (kept < sorted.size()) {
      trace.estimates().require(ordering.settled(sorted, kept, trace));
    }
    return new Rows(
        rows.rows().subList(0, kept), isFull ? Set.of() : rows.open(), sorted.subList(0, kept));
  }

  /**
   * ORDER BY alone needs nothing settled. It only notes the neighbours that estimates tell apart.
   */
  static void shown(List<Key> sorted, Estimates estimates) {
    for (int later = 1; later < sorted.size(); later++) {
      Key first = sorted.get(later - 1);
      int term = first.ordering.telling(first, sorted.get(later));
      if (term >= 0) {
        estimates.putInOrder(
            Arithmetic.termOf(first.figures.get(term)),
            Arithmetic.termOf(sorted.get(later).figures.get(term)));
      }
    }
  }
}
