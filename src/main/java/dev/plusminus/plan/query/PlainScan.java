package dev.plusminus.plan.query;
import java.util.stream.IntStream;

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
    return outputs().subList(from, to).stream().map(this::lineage).toList();
  }

  /** That of an expression of the {@link #scanned} columns. */
  public Lineage lineage(Expression expression) {
    List<Attribute> scanned = scanned();
    return new Lineage(expression, scanned.subList(files.required().size(), scanned.size()));
  }

  /** The columns of a row as the files give it. */
  public List<Attribute> scanned() { return Scala.list(scan.output()); }

  /** The query's columns, as expressions of those. */
  public List<Expression> outputs() {
    SparkPlan top = above.isEmpty() ? scan : above.get(above.size() - 1);
    return ofScanned(List.copyOf(Scala.list(top.output())), above.size());
  }

  /** Its filters likewise, from the first. */
  public List<Expression> conditions() {
    return IntStream.range(0, above.size()).boxed().flatMap(i -> above.get(i) instanceof FilterExec filter ? ofScanned(List.of(filter.condition()), i).stream() : Stream.empty()).toList();
  }

  private List<Expression> ofScanned(List<Expression> expressions, int steps) {
    for (int i = steps - 1; i >= 0; i--) {
      if (above.get(i) instanceof ProjectExec projection) {
        Map<ExprId, Expression> definitions = Expressions.definitions(Scala.list(projection.projectList()));
        expressions = expressions.stream().map(expression -> Expressions.inline(expression, definitions)).toList();
      }
    }
    return expressions;
  }

  /** Whether some rows of the files that are read may be left out. */
  public boolean filtersRows() {
    return above.stream().anyMatch(FilterExec.class::isInstance);
  }
}
