package dev.plusminus.rows;

import static java.util.Objects.requireNonNull;

import dev.plusminus.measure.Features;
import dev.plusminus.measure.Selection;
import dev.plusminus.scan.Partitionwise;
import dev.plusminus.scan.Passes;
import dev.plusminus.scan.RowScan;
import dev.plusminus.scan.Steps;
import dev.plusminus.storage.ReadMeter;
import dev.plusminus.storage.Reads;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.catalyst.InternalRow;
import org.jspecify.annotations.Nullable;

/**
 * The X of the first rows that a sampler will draw, for fitting weights.
 *
 * @param units how many units the sampler must set aside to be clear of these rows
 */
public record FirstVectors(List<Vector> vectors, long units) {
  public static final int MOST_ROWS = 1000;

  /** One task brings the driver no more numbers than about this. */
  public static final long MOST_ENTRIES = 4_000_000;

  /** At most this part of a small table is kept apart. */
  private static final int PART = 4;

  private record Keyed(double key, @Nullable Vector vector) implements Serializable {}

  private record Found(List<Keyed> rows, double completeTo, long partitionRows, Reads reads)
      implements Serializable {}

  /** No more than a sampler with this cap on rows can set aside. */
  public FirstVectors atMost(long rows) {
    long dropped = Math.max(0, units - rows);
    return new FirstVectors(
        vectors.subList(0, (int) Math.max(0, vectors.size() - dropped)), units - dropped);
  }

  /** The rows with the smallest keys under this seed. */
  public static FirstVectors byKey(
      Selection selection, Features features, Passes passes, long seed) {
    RowScan scan = RowScan.deferringMeasure(selection.rows());
    Steps steps = scan.deferred();
    int[] at = steps.place(selection.observation()).at();
    List<Found> parts =
        passes.scan(
            "rows to fit weights on",
            () -> {
              Keys keys = new Keys(seed, 0);
              JavaRDD<InternalRow> rows = keys.over(scan);
              int partitions = Math.max(1, rows.getNumPartitions());
              return Partitionwise.collect(
                  rows,
                  (index, scanned) -> {
                    ReadMeter read = new ReadMeter();
                    Reserve reserve = new Reserve(partitions);
                    keys.visit(index, scanned, (key, row) -> reserve.add(key, row, keys, 0));
                    reserve.sort();
                    Collector collector =
                        new Collector(
                            steps,
                            features,
                            at,
                            Math.min(MOST_ROWS, Math.max(16, 8 * MOST_ROWS / partitions)));
                    double completeTo =
                        Math.min(
                            keys.limit(),
                            reserve.visit(0, key -> collector.wantsMore(), collector));
                    return new Found(collector.rows, completeTo, keys.rows(), read.read());
                  });
            });
    passes.count(parts.stream().map(Found::reads), 1);
    return of(parts);
  }

  /** The first rows in stored order. */
  public static FirstVectors inOrder(Selection selection, Features features, Passes passes) {
    RowScan scan = RowScan.deferringMeasure(selection.rows());
    Steps steps = scan.deferred();
    int[] at = steps.place(selection.observation()).at();
    List<Found> parts =
        passes.scan(
            "rows to fit weights on",
            () ->
                Partitionwise.collect(
                    new InOrder().join(scan),
                    (partition, rows) -> {
                      ReadMeter read = new ReadMeter();
                      Collector collector = new Collector(steps, features, at, PART * MOST_ROWS);
                      while (collector.wantsMore() && rows.hasNext()) {
                        collector.accept(
                            collector.rows.size() / (double) Integer.MAX_VALUE, rows.next());
                      }
                      return new Found(collector.rows, 1, collector.rows.size(), read.read());
                    }));
    passes.count(Stream.of(parts.get(0).reads()), 0);
    return of(parts);
  }

  /**
   * A sampler counts only rows that have a value, so setting aside this many clears at least these.
   */
  private static FirstVectors of(List<Found> parts) {
    double completeTo = parts.stream().mapToDouble(Found::completeTo).min().orElse(1);
    long wanted = Math.min(MOST_ROWS, parts.stream().mapToLong(Found::partitionRows).sum() / PART);
    List<Keyed> first =
        parts.stream()
            .flatMap(part -> part.rows().stream())
            .filter(row -> row.key() < completeTo)
            .sorted(Comparator.comparingDouble(Keyed::key))
            .limit(wanted)
            .toList();
    return new FirstVectors(
        first.stream().flatMap(row -> Stream.ofNullable(row.vector())).toList(), first.size());
  }

  private static final class Collector implements Keys.Sink {
    final List<Keyed> rows = new ArrayList<>();
    private final Function<InternalRow, @Nullable InternalRow> measure;
    private final Features features;
    private final int[] at;
    private final int most;
    private long entries;

    Collector(Steps steps, Features features, int[] at, int most) {
      this.measure = steps.compile();
      this.features = features;
      this.at = at;
      this.most = most;
    }

    boolean wantsMore() {
      return rows.size() < most && entries < MOST_ENTRIES;
    }

    @Override
    public void accept(double key, InternalRow row) {
      Vector vector = features.vector(requireNonNull(measure.apply(row)), at);
      entries += vector == null ? 0 : vector.numActives();
      rows.add(new Keyed(key, vector));
    }
  }
}
