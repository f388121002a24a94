package dev.plusminus.source.parquet;

import dev.plusminus.source.FileScan;
import dev.plusminus.spark.Reflection;
import dev.plusminus.spark.Scala;
import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.parquet.filter2.compat.FilterCompat;
import org.apache.parquet.filter2.predicate.FilterApi;
import org.apache.parquet.filter2.predicate.FilterPredicate;
import org.apache.parquet.filter2.predicate.LogicalInverseRewriter;
import org.apache.parquet.filter2.statisticslevel.StatisticsFilter;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ColumnPath;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.apache.parquet.internal.filter2.columnindex.ColumnIndexFilter;
import org.apache.parquet.internal.filter2.columnindex.RowRanges;
import org.apache.parquet.schema.MessageType;
import org.apache.spark.sql.execution.datasources.DataSourceUtils;
import org.apache.spark.sql.execution.datasources.parquet.ParquetFilters;
import org.apache.spark.sql.execution.datasources.parquet.ParquetOptions;
import org.apache.spark.sql.internal.SQLConf;

/**
 * Finds the rows of a file that may pass a query's filter, as Spark's own scan would.
 *
 * @param filters those that statistics can be {@link StatisticsTrust trusted} with
 */
record Pruning(
    List<org.apache.spark.sql.sources.Filter> filters, boolean caseSensitive, String datetimeRebase)
    implements Serializable {
  /** A longer IN list is tested by its range. */
  private static final int LONGEST_LIST = 10;

  static Pruning of(FileScan scan, SQLConf settings) {
    return new Pruning(
        settings.parquetFilterPushDown() ? StatisticsTrust.filters(scan.filters()) : List.of(),
        settings.caseSensitiveAnalysis(),
        String.valueOf(
            new ParquetOptions(scan.table().relation().options(), settings)
                .datetimeRebaseModeInRead()));
  }

  /** The test for one file; empty if its statistics can rule nothing out. */
  Optional<FilterPredicate> forFile(FileMetaData file, MessageType read) {
    if (filters.isEmpty() || !StatisticsTrust.statisticsOf(file, read)) {
      return Optional.empty();
    }
    ParquetFilters translator =
        Reflection.construct(
            ParquetFilters.class,
            scala.Option.empty(),
            file.getSchema(),
            true,
            true,
            true,
            true,
            LONGEST_LIST,
            caseSensitive,
            DataSourceUtils.datetimeRebaseSpec(file.getKeyValueMetaData()::get, datetimeRebase));
    return filters.stream()
        .filter(filter -> StatisticsTrust.fits(filter, read))
        .flatMap(filter -> Scala.list(translator.createFilter(filter).toList()).stream())
        .reduce(FilterApi::and)
        // Parquet's tests of statistics take no NOT.
        .map(LogicalInverseRewriter::rewrite);
  }

  static boolean rulesOut(FilterPredicate test, BlockMetaData group) {
    return StatisticsFilter.canDrop(test, group.getColumns());
  }

  static RowRanges rowsLeft(
      FilterPredicate test, PageIndexes indexes, Set<ColumnPath> columns, long rows) {
    return ColumnIndexFilter.calculateRowRanges(FilterCompat.get(test), indexes, columns, rows);
  }
}
