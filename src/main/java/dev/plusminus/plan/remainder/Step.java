package dev.plusminus.plan.remainder;

import dev.plusminus.engine.Abandoned;
import dev.plusminus.engine.Estimates;
import dev.plusminus.engine.Figure;
import dev.plusminus.spark.Scala;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.SortOrder;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/** One step of the rest of a query, with all those below it. */
public record Step(Heading heading, Function<Trace, Rows> run) {
  /** A part that nothing estimated goes into. */
  public static Step exact(LogicalPlan part) {
    return new Step(
        Heading.exact(Scala.list(part.output())),
        trace -> new Rows(trace.exact().of(part), Set.of()));
  }

  public static Step union(List<Attribute> output, List<Step> parts) {
    return new Step(
        new Heading(
            output,
            IntStream.range(0, output.size())
                .mapToObj(
                    i ->
                        parts.stream()
                            .map(part -> part.heading.kinds().get(i))
                            .reduce(Kind.EXACT, Kind::or))
                .toList()),
        trace -> {
          List<Rows> all = parts.stream().map(part -> part.run.apply(trace)).toList();
          return new Rows(
              all.stream().flatMap(own -> own.rows().stream()).toList(),
              all.stream().flatMap(own -> own.open().stream()).collect(Collectors.toSet()));
        });
  }

  public Step project(List<? extends NamedExpression> columns, Obstacles obstacles) {
    List<Traced> values =
        columns.stream()
            .map(column -> new Tracing(heading, obstacles).of((Expression) column))
            .toList();
    return new Step(
        new Heading(
            columns.stream().map(NamedExpression::toAttribute).toList(),
            values.stream().map(Traced::kind).toList()),
        trace -> {
          Rows below = run.apply(trace);
          return new Rows(
              below.rows().stream().map(row -> Traced.all(values, row, trace)).toList(),
              below.open(),
              below.sorted());
        });
  }

  /** With just these of its columns. */
  public Step keeping(List<Attribute> columns) {
    return columns.stream()
            .map(Attribute::exprId)
            .toList()
            .equals(heading.attributes().stream().map(Attribute::exprId).toList())
        ? this
        : project(columns, new Obstacles());
  }

  /** With one more column, which has the value of a scalar subquery. */
  public Step withScalar(Attribute column, Step subquery) {
    Kind kind = subquery.heading.kinds().get(0);
    return new Step(
        heading.and(
            new Heading(List.of(column), List.of(kind.isEstimate() ? Kind.ESTIMATED : kind))),
        trace -> {
          Rows scalar = subquery.run.apply(trace);
          if (scalar.rows().size() > 1) {
            throw new Abandoned("a scalar subquery gives more than one row");
          }
          trace.estimates().unseen().relied(scalar.open());
          List<Figure> value =
              List.of(scalar.rows().isEmpty() ? Figure.NULL : scalar.rows().get(0).get(0).fixed());
          Rows below = run.apply(trace);
          return new Rows(
              below.rows().stream().map(row -> Rows.joined(row, value)).toList(),
              below.open(),
              below.sorted());
        });
  }

  public Step filter(Expression condition, Obstacles obstacles) {
    Traced test = new Tracing(heading, obstacles).condition(condition);
    return new Step(
        heading,
        trace -> {
          Rows below = run.apply(trace);
          return new Rows(
              below.rows().stream()
                  .filter(row -> test.passes(row, trace.choosingAmong(below.open())))
                  .toList(),
              below.open());
        });
  }

  public Step sort(List<SortOrder> order, Obstacles obstacles) {
    Ordering ordering = new Ordering(order, new Tracing(heading, obstacles));
    return new Step(heading, trace -> ordering.sort(run.apply(trace), trace));
  }

  public Step limit(int most) {
    return new Step(
        heading,
        trace -> {
          Rows below = run.apply(trace);
          if (below.sorted().isEmpty() && below.rows().size() > most) {
            throw new Abandoned("LIMIT cuts rows that are in no order; add ORDER BY");
          }
          return below.sorted().isEmpty()
              ? below
              : Ordering.first(
                  below, Math.min(most, below.rows().size()), below.rows().size() >= most, trace);
        });
  }

  /** Gives the answer. Whether a failure is the query's own is for the scan to show. */
  public List<List<Figure>> answer(Estimates estimates, ExactRows exact) {
    try {
      Rows rows = run.apply(new Trace(estimates, exact, Set.of()));
      Ordering.shown(rows.sorted(), estimates);
      return rows.rows();
    } catch (Evaluation.Failed e) {
      throw new Abandoned(e.getMessage() + " fails on the estimates");
    }
  }
}
