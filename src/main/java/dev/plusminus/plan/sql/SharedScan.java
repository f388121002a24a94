package dev.plusminus.plan.sql;

import dev.plusminus.plan.remainder.Obstacles;
import dev.plusminus.plan.scan.Definitions;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.plan.scan.PlainScan;
import dev.plusminus.plan.scan.Query;
import dev.plusminus.source.FileTable;
import dev.plusminus.spark.Scala;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;

/**
 * One scan that gives the rows of several, so that they draw the same blocks.
 *
 * @param tests for each of those, the filters that the others lack, as expressions of the scanned
 *     columns
 * @param columns for each, its own columns likewise
 */
record SharedScan(PlainScan scan, List<List<Expression>> tests, List<List<Expression>> columns) {
  /** The filters and the columns of one scan, as expressions of some leaf's columns. */
  private record Unfolded(List<Expression> tests, List<Expression> columns) {
    static Unfolded of(LogicalPlan table, LogicalPlan onto) {
      Definitions definitions = new Definitions(List.of());
      List<Expression> tests = new ArrayList<>();
      table.foreachUp(
          step -> {
            if (step instanceof Project projection) {
              definitions.project(Scala.list(projection.projectList()));
            } else if (step instanceof Filter filter) {
              tests.addAll(Expressions.conjuncts(definitions.inline(filter.condition())));
            } else {
              IntStream.range(0, step.output().size())
                  .forEach(i -> definitions.define(step.output().apply(i), onto.output().apply(i)));
            }
            return scala.runtime.BoxedUnit.UNIT;
          });
      return new Unfolded(
          tests, Scala.list(table.output()).stream().map(definitions::inline).toList());
    }

    List<Expression> all() {
      return Stream.concat(tests.stream(), columns.stream()).toList();
    }
  }

  static SharedScan alone(PlainScan scan) {
    return new SharedScan(scan, List.of(List.of()), List.of(scan.outputs()));
  }

  /**
   * Whether both read one listing of files with the same columns. Any others are sampled apart,
   * which is as valid.
   */
  @SuppressWarnings("ReferenceEquality") // Spark holds two listings equal by their folders alone.
  static boolean canShare(LogicalPlan table, LogicalPlan other) {
    LogicalPlan leaf = table.collectLeaves().head();
    LogicalPlan theirs = other.collectLeaves().head();
    return leaf.sameResult(theirs)
        && FileTable.of(leaf)
            .flatMap(
                files ->
                    FileTable.of(theirs)
                        .filter(same -> same.relation().location() == files.relation().location()))
            .isPresent()
        && Stream.of(table, other)
            .allMatch(own -> Definitions.heldIn(Unfolded.of(own, leaf).all()).isEmpty());
  }

  static Optional<SharedScan> of(Query query, List<LogicalPlan> tables, Obstacles obstacles) {
    LogicalPlan leaf = tables.get(0).collectLeaves().head();
    List<Unfolded> each = tables.stream().map(table -> Unfolded.of(table, leaf)).toList();
    Predicate<Expression> isCommon =
        test -> each.stream().allMatch(own -> own.tests.stream().anyMatch(test::semanticEquals));
    List<Unfolded> rests =
        each.stream()
            .map(
                own ->
                    new Unfolded(
                        own.tests.stream().filter(isCommon.negate()).toList(), own.columns))
            .toList();
    List<Expression> tests = new ArrayList<>(each.get(0).tests.stream().filter(isCommon).toList());
    if (rests.stream().noneMatch(own -> own.tests.isEmpty())) {
      tests.add(
          rests.stream().map(own -> Expressions.allOf(own.tests)).reduce(Or::new).orElseThrow());
    }
    List<Attribute> read =
        Scala.list(leaf.output()).stream()
            .filter(
                column ->
                    rests.stream()
                        .flatMap(own -> own.all().stream())
                        .anyMatch(part -> part.references().contains(column)))
            .toList();
    PlainScan.Finding finding =
        PlainScan.of(
            query.with(
                new Project(
                    Scala.seq(read),
                    tests.isEmpty() ? leaf : new Filter(Expressions.allOf(tests), leaf))));
    return finding
        .scan()
        .or(() -> obstacles.add(finding.whyNot()))
        .map(
            scan -> {
              Definitions scanned = new Definitions(List.of());
              IntStream.range(0, read.size())
                  .forEach(i -> scanned.define(read.get(i), scan.outputs().get(i)));
              return new SharedScan(
                  scan,
                  rests.stream()
                      .map(own -> own.tests.stream().map(scanned::inline).toList())
                      .toList(),
                  rests.stream()
                      .map(own -> own.columns.stream().map(scanned::inline).toList())
                      .toList());
            });
  }
}
