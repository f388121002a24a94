package dev.plusminus.scan;

import dev.plusminus.input.CheckedParquetFormat;
import dev.plusminus.input.DataFile;
import dev.plusminus.input.Query;
import dev.plusminus.input.Relations;
import dev.plusminus.input.Scala;
import dev.plusminus.input.TableFormats;
import dev.plusminus.storage.ReadMeter;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.execution.FileSourceScanExec;
import org.apache.spark.sql.execution.FilterExec;
import org.apache.spark.sql.execution.ProjectExec;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** A query that only filters and projects the files of one table, each row on its own. */
public final class FileScan {

  private final FileSourceScanExec scan;
  private final Steps steps;

  /** The filters and projections above the scan, from the lowest. */
  private final List<SparkPlan> above;

  private final List<DataFile.InPartition> files;
  private final Configuration configuration;

  /** A plain scan, or else why the query is not one. */
  public record Finding(@Nullable FileScan scan, String whyNot) {}

  private FileScan(FileSourceScanExec scan, Steps steps, List<SparkPlan> above) {
    this.above = above;
    this.scan = scan;
    this.steps = steps;
    this.files =
        DataFile.list(
            scan.relation(), Scala.list(scan.partitionFilters()), Scala.list(scan.dataFilters()));
    this.configuration = Relations.configurationOf(scan.relation());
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
        || !TableFormats.isPlainListing(scan.relation())) {
      return new Finding(null, "the input is not a plain scan of files");
    }
    if (Stream.concat(
            above.stream().flatMap(step -> Scala.list(step.expressions()).stream()),
            Scala.list(scan.partitionFilters()).stream())
        .anyMatch(expression -> !Steps.canLift(expression))) {
      return new Finding(
          null, "the query has a subquery, or an expression that is not deterministic");
    }
    if (scan.output().size()
            != scan.requiredSchema().size() + scan.relation().partitionSchema().size()
        || Arrays.asList(scan.requiredSchema().fieldNames()).contains("_tmp_metadata_row_index")) {
      return new Finding(null, "the query reads file metadata columns");
    }
    Steps steps = new Steps(top.output().size());
    for (SparkPlan step : above) {
      List<Attribute> input = Scala.list(Scala.list(step.children()).get(0).output());
      if (step instanceof FilterExec filter) {
        steps.addFilter(filter.condition(), input);
      } else {
        steps.addProjection(
            Scala.list(((ProjectExec) step).projectList()), input, above.peekLast() == step);
      }
    }
    return new Finding(new FileScan(scan, steps, List.copyOf(above)), "");
  }

  public HadoopFsRelation relation() {
    return scan.relation();
  }

  public boolean isParquet() {
    return scan.relation().fileFormat() instanceof CheckedParquetFormat;
  }

  /** Whether Spark has been told to pass over files that it cannot read. */
  public boolean skipsBadFiles() {
    SQLConf settings = settings();
    return option("ignoreCorruptFiles")
            .map(Boolean::parseBoolean)
            .orElse(settings.ignoreCorruptFiles())
        || option("ignoreMissingFiles")
            .map(Boolean::parseBoolean)
            .orElse(settings.ignoreMissingFiles());
  }

  public Optional<String> option(String name) {
    return Scala.map(scan.relation().options()).entrySet().stream()
        .filter(option -> option.getKey().equalsIgnoreCase(name))
        .map(Map.Entry::getValue)
        .findFirst();
  }

  public SQLConf settings() {
    return scan.relation().sparkSession().sessionState().conf();
  }

  /** The data columns that are read. A scanned row has these, and then the partition columns. */
  public StructType required() {
    return scan.requiredSchema();
  }

  public Steps steps() {
    return steps;
  }

  /** How the selected column at this position is computed. */
  public Lineage lineage(int position) {
    SparkPlan top = above.isEmpty() ? scan : above.get(above.size() - 1);
    Expression expression = top.output().apply(position);
    for (int i = above.size() - 1; i >= 0; i--) {
      if (above.get(i) instanceof ProjectExec projection) {
        expression = inline(expression, Scala.list(projection.projectList()));
      }
    }
    List<Attribute> scanned = Scala.list(scan.output());
    return new Lineage(expression, scanned.subList(required().size(), scanned.size()));
  }

  private static Expression inline(Expression expression, List<NamedExpression> definitions) {
    if (!(expression instanceof Attribute column)) {
      return expression.mapChildren(child -> inline(child, definitions));
    }
    return definitions.stream()
        .filter(
            definition ->
                definition instanceof Alias && definition.exprId().equals(column.exprId()))
        .map(definition -> ((Alias) definition).child())
        .findFirst()
        .orElse(expression);
  }

  /** Whether some rows of the files that are read may be left out. */
  public boolean filtersRows() {
    return above.stream().anyMatch(FilterExec.class::isInstance);
  }

  /** The files left after partition pruning, in order of their paths. */
  public List<DataFile.InPartition> files() {
    return files;
  }

  public long bytes() {
    return files.stream().mapToLong(file -> file.file().length()).sum();
  }

  /** This scan's own copy of the Hadoop settings. */
  public Configuration configuration() {
    return configuration;
  }

  /**
   * Refuses to go on if a file is no longer as it was listed. Gives the requests of other threads.
   */
  public long checkUnchanged() {
    Thread caller = Thread.currentThread();
    return skipsBadFiles()
        ? 0
        : files.parallelStream()
            .mapToLong(
                file -> {
                  ReadMeter meter = new ReadMeter();
                  file.file().checkUnchanged(configuration);
                  return Thread.currentThread().equals(caller) ? 0 : meter.fromStores().requests();
                })
            .sum();
  }
}
