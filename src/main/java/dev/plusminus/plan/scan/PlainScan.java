package dev.plusminus.plan.scan;

import static java.util.Objects.requireNonNull;

import dev.plusminus.message.Causes;
import dev.plusminus.source.FileScan;
import dev.plusminus.source.FileTable;
import dev.plusminus.source.NotByBlocks;
import dev.plusminus.source.TableFormat;
import dev.plusminus.spark.Internals;
import dev.plusminus.spark.Reflection;
import dev.plusminus.spark.Scala;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.FileSourceScanExec;
import org.apache.spark.sql.execution.FilterExec;
import org.apache.spark.sql.execution.ProjectExec;
import org.apache.spark.sql.execution.SparkPlan;

/** A query that only filters and projects the files of one table, each row on its own. */
public final class PlainScan {

  private final List<Attribute> scanned;
  private final List<Attribute> output;
  private final RowSteps steps;
  private final Definitions definitions;
  private final List<Expression> conditions = new ArrayList<>();

  private final FileScan files;

  /** A plain scan, or else why the query is not one. */
  public record Finding(Optional<PlainScan> scan, String whyNot) {
    static Finding no(String why) {
      return new Finding(Optional.empty(), why);
    }
  }

  /** {@code above} has the filters and projections above the scan, from the lowest. */
  private PlainScan(TableFormat.Scanned scan, List<SparkPlan> above, List<Attribute> output) {
    this.scanned = scan.columns();
    this.definitions = new Definitions(scanned);
    this.output = output;
    this.steps = new RowSteps(output.size());
    List<Attribute> input = scanned;
    for (SparkPlan step : above) {
      if (step instanceof FilterExec filter) {
        steps.addFilter(filter.condition(), input);
        conditions.add(definitions.inline(filter.condition()));
      } else {
        List<NamedExpression> columns = Scala.list(((ProjectExec) step).projectList());
        definitions.project(columns);
        steps.addProjection(columns, input, step == above.get(above.size() - 1));
        input = Scala.list(step.output());
      }
    }
    if (above.isEmpty() || above.get(above.size() - 1) instanceof FilterExec) {
      steps.addProjection(output, input, true);
    }
    List<Attribute> stored = scanned.subList(0, scan.files().required().size());
    this.files =
        scan.files()
            .evaluating(
                conditions().stream()
                    .flatMap(condition -> Expressions.conjuncts(condition).stream())
                    .filter(test -> Expressions.readsOnly(test, stored))
                    .flatMap(
                        test ->
                            Scala.list(
                                org.apache.spark.sql.execution.datasources.DataSourceStrategy$
                                    .MODULE$
                                    .translateFilter(test, true)
                                    .toList())
                                .stream())
                    .toList(),
                !steps.isEmpty());
  }

  public static Finding of(Query query) {
    try {
      return Internals.missing()
          .map(Finding::no)
          .orElseGet(() -> new Finding(Optional.of(find(query)), ""));
    } catch (NotByBlocks e) {
      return Finding.no(e.reason());
    }
  }

  private static PlainScan find(Query query) {
    LogicalPlan optimised = query.execution().optimizedPlan();
    List<LogicalPlan> leaves = Scala.list(optimised.collectLeaves());
    LogicalPlan leaf = leaves.get(0);
    Optional<TableFormat> format = Snapshots.formatOf(leaf).filter(any -> leaves.size() == 1);
    LogicalPlan planned = format.map(own -> own.forPlanning(leaf)).orElse(leaf);
    SparkPlan top =
        (planned == leaf
                ? query
                : query.with(
                    optimised.transformUp(Scala.total(node -> node == leaf ? planned : node))))
            .execution()
            .sparkPlan();
    Deque<SparkPlan> above = new ArrayDeque<>();
    SparkPlan node = top;
    for (;
        node instanceof ProjectExec || node instanceof FilterExec;
        node = node.children().head()) {
      above.push(node);
    }
    FileSourceScanExec files = node instanceof FileSourceScanExec scan ? scan : null;
    if (format.isPresent()
        ? !node.children().isEmpty() || node.nodeName().equals("LocalTableScan")
        : files == null || !new FileTable(files.relation()).isPlainListing()) {
      throw new NotByBlocks("the input is not a plain scan of files");
    }
    if (Stream.concat(
            above.stream().flatMap(step -> Scala.list(step.expressions()).stream()),
            files == null ? Stream.empty() : Scala.list(files.partitionFilters()).stream())
        .anyMatch(expression -> !RowSteps.canLift(expression))) {
      throw new NotByBlocks("the query has a subquery, or an expression that is not deterministic");
    }
    if (files != null
        && (files.output().size()
                != files.requiredSchema().size() + files.relation().partitionSchema().size()
            || Arrays.asList(files.requiredSchema().fieldNames())
                .contains("_tmp_metadata_row_index"))) {
      throw new NotByBlocks("the query reads file metadata columns");
    }
    return new PlainScan(
        format.isPresent()
            ? scanned(format.get(), leaf, node, query)
            : scanned(requireNonNull(files)),
        List.copyOf(above),
        Scala.list(top.output()));
  }

  private static TableFormat.Scanned scanned(FileSourceScanExec scan) {
    FileTable table = new FileTable(scan.relation());
    return new TableFormat.Scanned(
        new FileScan(
            table,
            table.files(Scala.list(scan.partitionFilters()), Scala.list(scan.dataFilters())),
            scan.requiredSchema(),
            Optional.empty()),
        Scala.list(scan.output()));
  }

  private static TableFormat.Scanned scanned(
      TableFormat format, LogicalPlan leaf, SparkPlan scan, Query query) {
    try {
      return format.scan(leaf, scan, query.spark());
    } catch (Reflection.Missing | LinkageError e) {
      throw new NotByBlocks(
          "this version of the table's connector lacks what blocks need: "
              + Causes.firstSentences(e));
    }
  }

  public FileScan files() {
    return files;
  }

  public RowSteps steps() {
    return steps;
  }

  /** How the selected columns at these positions are computed. */
  public List<Lineage> lineages(int from, int to) {
    return outputs().subList(from, to).stream().map(this::lineage).toList();
  }

  /** That of an expression of the {@link #scanned} columns. */
  public Lineage lineage(Expression expression) {

    return new Lineage(expression, scanned.subList(files.required().size(), scanned.size()));
  }

  /** The columns of a row as the files give it. */
  public List<Attribute> scanned() {
    return scanned;
  }

  /** The query's columns, as expressions of those. */
  public List<Expression> outputs() {
    return output.stream().map(definitions::inline).toList();
  }

  /** Its filters likewise, from the first. */
  public List<Expression> conditions() {
    return conditions;
  }

  /** Whether some rows of the files that are read may be left out. */
  public boolean filtersRows() {
    return !conditions.isEmpty();
  }

  /** Whether some filter drops rows by another column than this one. */
  public boolean filtersByOtherThan(List<String> column) {
    return conditions.stream()
        .flatMap(condition -> lineage(condition).sources().stream())
        .anyMatch(other -> !other.equals(column));
  }
}
