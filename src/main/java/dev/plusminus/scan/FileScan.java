package dev.plusminus.scan;

import dev.plusminus.input.DataFile;
import dev.plusminus.input.Scala;
import dev.plusminus.input.TableFormats;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.FileSourceScanExec;
import org.apache.spark.sql.execution.FilterExec;
import org.apache.spark.sql.execution.ProjectExec;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.parquet.ParquetFileFormat;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** A query that only filters and projects the files of one table, each row on its own. */
public final class FileScan {
  private static final Set<String> PLAIN_LISTINGS =
      Set.of("InMemoryFileIndex", "CatalogFileIndex", "MetadataLogFileIndex");
  private static final int MOST_ROOTS_CHECKED = 20;

  private final FileSourceScanExec scan;
  private final Steps steps;
  private final List<DataFile.InPartition> files;
  private final Configuration configuration;

  /** A plain scan, or else why the query is not one. */
  public record Finding(@Nullable FileScan scan, String whyNot) {}

  private FileScan(FileSourceScanExec scan, Steps steps) {
    this.scan = scan;
    this.steps = steps;
    this.files =
        DataFile.list(
            scan.relation(), Scala.list(scan.partitionFilters()), Scala.list(scan.dataFilters()));
    this.configuration =
        scan.relation()
            .sparkSession()
            .sessionState()
            .newHadoopConfWithOptions(scan.relation().options());
  }

  public static Finding of(Dataset<Row> query) {
    SparkPlan top = query.queryExecution().sparkPlan();
    Deque<SparkPlan> above = new ArrayDeque<>();
    SparkPlan node = top;
    for (;
        node instanceof ProjectExec || node instanceof FilterExec;
        node = Scala.list(node.children()).get(0)) {
      above.push(node);
    }
    if (!(node instanceof FileSourceScanExec scan)
        || !PLAIN_LISTINGS.contains(scan.relation().location().getClass().getSimpleName())) {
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
        || scan.requiredSchema().json().contains("_tmp_metadata_row_index")) {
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
    return new Finding(new FileScan(scan, steps), "");
  }

  /** Refuses a caller's Dataset that reads the raw files of a Delta, Hudi or Iceberg table. */
  public static void refuseRawTableFiles(Dataset<?> data) {
    for (LogicalPlan leaf : Scala.list(data.queryExecution().analyzed().collectLeaves())) {
      if (leaf instanceof org.apache.spark.sql.execution.datasources.LogicalRelation logical
          && logical.relation() instanceof HadoopFsRelation relation
          && relation.fileFormat().getClass() == ParquetFileFormat.class
          && PLAIN_LISTINGS.contains(relation.location().getClass().getSimpleName())) {
        TableFormats.refuseRawFiles(
            Scala.list(relation.location().rootPaths()).stream().limit(MOST_ROOTS_CHECKED).toList(),
            data.sparkSession().sessionState().newHadoopConfWithOptions(relation.options()));
      }
    }
  }

  public HadoopFsRelation relation() {
    return scan.relation();
  }

  public boolean isParquet() {
    return scan.relation().fileFormat().getClass() == ParquetFileFormat.class;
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

  /** The data column that is the first selected one, unchanged. */
  public Optional<String> plainColumn() {
    int place = steps.sourceOfFirst();
    return place >= 0 && place < required().size()
        ? Optional.of(required().fieldNames()[place])
        : Optional.empty();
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

  /** Refuses to go on if a file is no longer as it was listed. */
  public void checkUnchanged() {
    if (!skipsBadFiles()) {
      files.parallelStream().forEach(file -> file.file().checkUnchanged(configuration));
    }
  }
}
