package dev.plusminus.plan.query;

import dev.plusminus.source.FileScan;
import dev.plusminus.source.FileTable;
import dev.plusminus.spark.Scala;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.execution.FileSourceScanExec;
import org.apache.spark.sql.execution.FilterExec;
import org.apache.spark.sql.execution.ProjectExec;
import org.apache.spark.sql.execution.SparkPlan;

/** A query that only filters and projects the files of one table, each row on its own. */
public final class PlainScan {

  private final FileSourceScanExec scan;
  private final RowSteps steps;

  /** The filters and projections above the scan, from the lowest. */
  private final List<SparkPlan> above;

  private final FileScan files;

  /** A plain scan, or else why the query is not one. */
  public record Finding(Optional<PlainScan> scan, String whyNot) {
    static Finding no(String why) {
      return new Finding(Optional.empty(), why);
    }
  }

  private PlainScan(FileSourceScanExec scan, RowSteps steps, List<SparkPlan> above) {
    this.above = above;
    this.scan = scan;
    this.steps = steps;
    FileTable table = new FileTable(scan.relation());
    this.files =
        new FileScan(
            table,
            table.files(Scala.list(scan.partitionFilters()), Scala.list(scan.dataFilters())),
            scan.requiredSchema(),
            table.configuration(),
            Scala.list(scan.dataFilters()).stream()
                .flatMap(
                    test ->
                        Scala.list(
                            org.apache.spark.sql.execution.datasources.DataSourceStrategy$.MODULE$
                                .translateFilter(test, true)
                                .toList())
                            .stream())
                .toList(),
            !steps.isEmpty());
  }

  public static Finding of(Query query) {
    SparkPlan top = query.execution().sparkPlan();
    Deque<SparkPlan> above = new ArrayDeque<>();
    SparkPlan node = top;
    for (;
        node instanceof ProjectExec || node instanceof FilterExec;
        node = Scala.list(node.children()).get(0)) {
      above.push(node);
    }
    if (!(node instanceof FileSourceScanExec scan)
        || !new FileTable(scan.relation()).isPlainListing()) {
      return Finding.no("the input is not a plain scan of files");
    }
    if (Stream.concat(
            above.stream().flatMap(step -> Scala.list(step.expressions()).stream()),
            Scala.list(scan.partitionFilters()).stream())
        .anyMatch(expression -> !RowSteps.canLift(expression))) {
      return Finding.no("the query has a subquery, or an expression that is not deterministic");
    }
    if (scan.output().size()
            != scan.requiredSchema().size() + scan.relation().partitionSchema().size()
        || Arrays.asList(scan.requiredSchema().fieldNames()).contains("_tmp_metadata_row_index")) {
      return Finding.no("the query reads file metadata columns");
    }
    RowSteps steps = new RowSteps(top.output().size());
    for (SparkPlan step : above) {
      List<Attribute> input = Scala.list(Scala.list(step.children()).get(0).output());
      if (step instanceof FilterExec filter) {
        steps.addFilter(filter.condition(), input);
      } else {
        steps.addProjection(
            Scala.list(((ProjectExec) step).projectList()), input, above.peekLast() == step);
      }
    }
    return new Finding(Optional.of(new PlainScan(scan, steps, List.copyOf(above))), "");
  }

  public FileScan files() {
    return files;
  }

  RowSteps steps() {
    return steps;
  }

  /** How the selected columns at these positions are computed. */
  public List<Lineage> lineages(int from, int to) {
    SparkPlan top = above.isEmpty() ? scan : above.get(above.size() - 1);
    List<Expression> expressions = List.copyOf(Scala.list(top.output()).subList(from, to));
    for (int i = above.size() - 1; i >= 0; i--) {
      if (above.get(i) instanceof ProjectExec projection) {
        Map<ExprId, Expression> definitions = new HashMap<>();
        Scala.list(projection.projectList())
            .forEach(
                column ->
                    definitions.put(
                        column.exprId(),
                        column instanceof Alias alias ? alias.child() : (Expression) column));
        expressions =
            expressions.stream().map(expression -> inline(expression, definitions)).toList();
      }
    }
    List<Attribute> scanned = Scala.list(scan.output());
    List<Attribute> partitions = scanned.subList(files.required().size(), scanned.size());
    return expressions.stream().map(expression -> new Lineage(expression, partitions)).toList();
  }

  private static Expression inline(Expression expression, Map<ExprId, Expression> definitions) {
    return expression instanceof Attribute column
        ? definitions.getOrDefault(column.exprId(), expression)
        : expression.mapChildren(child -> inline(child, definitions));
  }

  /** Whether some rows of the files that are read may be left out. */
  public boolean filtersRows() {
    return above.stream().anyMatch(FilterExec.class::isInstance);
  }
}
