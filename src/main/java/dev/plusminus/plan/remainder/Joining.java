package dev.plusminus.plan.remainder;

import dev.plusminus.engine.Abandoned;
import dev.plusminus.engine.Figure;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.spark.Scala;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.planning.ExtractEquiJoinKeys$;
import org.apache.spark.sql.catalyst.plans.ExistenceJoin;
import org.apache.spark.sql.catalyst.plans.logical.Join;

/** A join above the aggregates: of two of them, or of one to a small table. */
public final class Joining {
  /** Without equal keys each row is tried with each, on the driver. */
  private static final long MOST_PAIRS = 1_000_000;

  private final Step left;
  private final Step right;
  private final Join join;
  private final String type;
  private final Partitioning ofLeft;
  private final Partitioning ofRight;
  private final Traced rest;

  private Joining(Step left, Step right, Join join, Obstacles obstacles) {
    this.left = left;
    this.right = right;
    this.join = join;
    this.type = join.joinType() instanceof ExistenceJoin ? "EXISTENCE" : join.joinType().sql();
    Tracing both = new Tracing(left.heading().and(right.heading()), obstacles);
    List<Expression> leftKeys = new ArrayList<>();
    List<Expression> rightKeys = new ArrayList<>();
    var equal = ExtractEquiJoinKeys$.MODULE$.unapply(join);
    if (equal.isDefined()
        && Stream.concat(
                Scala.list(equal.get()._2()).stream(), Scala.list(equal.get()._3()).stream())
            .noneMatch(key -> both.heading().readBy(key).isEstimate())) {
      leftKeys.addAll(Scala.list(equal.get()._2()));
      rightKeys.addAll(Scala.list(equal.get()._3()));
    }
    this.ofLeft = new Partitioning(leftKeys, new Tracing(left.heading(), obstacles));
    this.ofRight = new Partitioning(rightKeys, new Tracing(right.heading(), obstacles));
    // The keys only narrow the search, and the whole condition has the last word.
    this.rest = both.condition(Expressions.allOf(Scala.list(join.condition().toList())));
    if (!Set.of(
            "INNER",
            "CROSS",
            "LEFT OUTER",
            "RIGHT OUTER",
            "FULL OUTER",
            "LEFT SEMI",
            "LEFT ANTI",
            "EXISTENCE")
        .contains(type)) {
      obstacles.add(
          "the groups go through a correlated subquery that may give several rows; write it as a"
              + " join");
    }
  }

  /** It gives the columns of both sides, or those that its kind keeps. */
  public static Step of(Step left, Step right, Join join, Obstacles obstacles) {
    Joining own = new Joining(left, right, join, obstacles);
    return new Step(
        join.joinType() instanceof ExistenceJoin existence
            ? left.heading().and(new Heading(List.of(existence.exists()), List.of(Kind.EXACT)))
            : own.keepsOnlyLeft() ? left.heading() : left.heading().and(right.heading()),
        own::run);
  }

  private boolean keepsOnlyLeft() {
    return type.equals("LEFT SEMI") || type.equals("LEFT ANTI") || type.equals("EXISTENCE");
  }

  private Rows run(Trace trace) {
    Rows lefts = left.run().apply(trace);
    Rows rights = right.run().apply(trace);
    Set<Integer> open =
        Stream.concat(lefts.open().stream(), rights.open().stream()).collect(Collectors.toSet());
    // Each row gets an identity of its own, since equal rows may share one.
    Map<List<Figure>, List<List<Figure>>> byKey =
        ofRight.of(rights.rows().stream().<List<Figure>>map(ArrayList::new).toList(), trace);
    Set<List<Figure>> matched = Collections.newSetFromMap(new IdentityHashMap<>());
    List<List<Figure>> rows = new ArrayList<>();
    long pairs = 0;
    for (List<Figure> row : lefts.rows()) {
      boolean hasMatch = false;
      for (List<Figure> other : byKey.getOrDefault(ofLeft.keyOf(row, trace), List.of())) {
        if (++pairs > MOST_PAIRS) {
          throw new Abandoned(
              "a join above the aggregates tries more than a million pairs of rows; join on equal"
                  + " keys");
        }
        List<Figure> both = Rows.joined(row, other);
        if (rest.passes(both, trace.choosingAmong(open))) {
          hasMatch = true;
          matched.add(other);
          rows.addAll(keepsOnlyLeft() ? List.of() : List.of(both));
        }
      }
      if (!hasMatch
          && Set.of("LEFT OUTER", "FULL OUTER", "LEFT ANTI", "EXISTENCE").contains(type)) {
        requireAll(rights);
      } else if (!hasMatch) {
        missed(left, rights, trace);
      }
      if (type.equals("EXISTENCE")) {
        rows.add(Rows.joined(row, List.of(Figure.exactly(hasMatch))));
      } else if (type.equals(hasMatch ? "LEFT SEMI" : "LEFT ANTI")) {
        rows.add(row);
      } else if (!hasMatch && (type.equals("LEFT OUTER") || type.equals("FULL OUTER"))) {
        rows.add(Rows.joined(row, nulls(right)));
      }
    }
    for (List<Figure> other :
        byKey.values().stream()
            .flatMap(List::stream)
            .filter(own -> !matched.contains(own))
            .toList()) {
      if (type.equals("RIGHT OUTER") || type.equals("FULL OUTER")) {
        requireAll(lefts);
        rows.add(Rows.joined(nulls(left), other));
      } else if (!keepsOnlyLeft()) {
        missed(right, lefts, trace);
      }
    }
    return new Rows(rows, open);
  }

  /** A group may be large, and yet be dropped since the sample lacks its rare match. */
  private static void missed(Step side, Rows others, Trace trace) {
    trace
        .estimates()
        .unseen()
        .relied(
            side.heading().kinds().stream().anyMatch(Kind::isEstimate) ? others.open() : Set.of());
  }

  /** That a row has no match is sure only if the other side lacks no group. */
  private void requireAll(Rows side) {
    if (!side.open().isEmpty()) {
      throw new Abandoned(
          "the join"
              + Obstacles.on(join)
              + " keeps a row for which the sample has no group, though the table may; use an inner"
              + " join");
    }
  }

  private static List<Figure> nulls(Step side) {
    return Collections.nCopies(side.heading().attributes().size(), Figure.NULL);
  }
}
