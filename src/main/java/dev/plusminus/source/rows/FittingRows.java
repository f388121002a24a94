package dev.plusminus.source.rows;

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
import org.jspecify.annotations.Nullable;

/**
 * The X of the first rows that a sampler will draw, for fitting weights.
 *
 * @param units how many units the sampler must set aside to be clear of these rows
 */
public record FittingRows(List<Vector> vectors, long units) {

  /** The driver fits the weights, so it takes no more. */
  public static final int MOST_ROWS = 1000;

  /** One task brings the driver no more numbers than about this. */
  public static final long MOST_ENTRIES = 4_000_000;

  /** At most this part of a small table is kept apart. */
  private static final int PART = 4;

  private record Keyed(double key, @Nullable Vector vector) implements Serializable {}

  private record Found(List<Keyed> rows, double completeTo, long partitionRows, Reads reads)
      implements Serializable {}

  /** No more than a sampler with this cap on rows can set aside. */
  public FittingRows atMost(long rows) {
    long dropped = Math.max(0, units - rows);
    return new FittingRows(
        vectors.subList(0, (int) Math.max(0, vectors.size() - dropped)), units - dropped);
  }

  /** The rows with the smallest keys under this seed. */
  public static FittingRows byKey(RowSource scan, long seed) {
    ScanAccounts accounts = scan.accounts();
    RowSource.Reader reader = scan.reader();
    List<Found> parts =
        accounts.scan(
            "rows to fit weights on",
            () -> {
              RandomKeys keys = new RandomKeys(seed, 0);
              JavaRDD<Object> rows = keys.over(scan);
              int partitions = Math.max(1, rows.getNumPartitions());
              return Partitionwise.collect(
                  rows,
                  (index, scanned) -> {
                    ReadMeter read = new ReadMeter();
                    Reserve reserve = new Reserve(reader, partitions);
                    keys.visit(index, scanned, (key, row) -> reserve.add(key, row, keys, 0));
                    reserve.sort();
                    Collector collector =
                        new Collector(
                            reader, Math.min(MOST_ROWS, Math.max(16, 8 * MOST_ROWS / partitions)));
                    double completeTo =
                        Math.min(
                            keys.limit(),
                            reserve.visit(0, key -> collector.wantsMore(), collector));
                    return new Found(collector.rows, completeTo, keys.rows(), read.read());
                  });
            });
    accounts.count(parts.stream().map(Found::reads), 1);
    return of(parts);
  }

  /** The first rows in stored order. */
  public static FittingRows inOrder(RowSource scan) {
    ScanAccounts accounts = scan.accounts();
    RowSource.Reader reader = scan.reader();
    List<Found> parts =
        accounts.scan(
            "rows to fit weights on",
            () ->
                Partitionwise.collect(
                    new SinglePartition().join(scan),
                    (partition, rows) -> {
                      ReadMeter read = new ReadMeter();
                      Collector collector = new Collector(reader, PART * MOST_ROWS);
                      while (collector.wantsMore() && rows.hasNext()) {
                        collector.accept(
                            collector.rows.size() / (double) Integer.MAX_VALUE, rows.next());
                      }
                      return new Found(collector.rows, 1, collector.rows.size(), read.read());
                    }));
    accounts.count(Stream.of(parts.get(0).reads()), 0);
    return of(parts);
  }

  /**
   * A sampler counts only rows that have a value, so setting aside this many clears at least these.
   */
  private static FittingRows of(List<Found> parts) {
    double completeTo = parts.stream().mapToDouble(Found::completeTo).min().orElse(1);
    long wanted = Math.min(MOST_ROWS, parts.stream().mapToLong(Found::partitionRows).sum() / PART);
    List<Keyed> first =
        parts.stream()
            .flatMap(part -> part.rows().stream())
            .filter(row -> row.key() < completeTo)
            .sorted(Comparator.comparingDouble(Keyed::key))
            .limit(wanted)
            .toList();
    return new FittingRows(
        first.stream().flatMap(row -> Stream.ofNullable(row.vector())).toList(), first.size());
  }

  private static final class Collector implements RandomKeys.Sink {
    final List<Keyed> rows = new ArrayList<>();
    private final Function<Object, @Nullable Vector> vectorOf;
    private final int most;
    private long entries;

    Collector(RowSource.Reader reader, int most) {
      this.vectorOf = reader.vectors();
      this.most = most;
    }

    boolean wantsMore() {
      return rows.size() < most && entries < MOST_ENTRIES;
    }

    @Override
    public void accept(double key, Object row) {
      Vector vector = vectorOf.apply(row);
      entries += vector == null ? 0 : vector.numActives();
      rows.add(new Keyed(key, vector));
    }
  }
}
