package dev.plusminus.study;

import dev.plusminus.stats.Seeds;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/** The tables of the coverage study. */
public final class Populations {
  private Populations() {}

  private interface Shape {
    double at(double position, int row, SplittableRandom random);
  }

  private static double[] values(int size, Shape shape) {
    SplittableRandom random = new SplittableRandom(1);
    return IntStream.range(0, size)
        .mapToDouble(row -> shape.at((double) row / size, row, random))
        .toArray();
  }

  private static double lognormal(SplittableRandom random, double sigma) {
    return Math.exp(sigma * random.nextGaussian());
  }

  public static Rows normal(int size) {
    return Rows.of("normal", values(size, (at, row, random) -> 10 + random.nextGaussian()));
  }

  public static Rows lognormal(int size) {
    return Rows.of("lognormal", values(size, (at, row, random) -> lognormal(random, 1.5)));
  }

  public static Rows rareEvent(int size) {
    return Rows.of(
        "0.1% event", values(size, (at, row, random) -> random.nextDouble() < 0.001 ? 1 : 0));
  }

  public static Rows drifting(int size) {
    return Rows.of(
        "drifting", values(size, (at, row, random) -> (1 + 2 * at) * lognormal(random, 0.8)));
  }

  /**
   * The step lies near the end of one of the sixteen stretches, where a few draws often miss it.
   */
  public static Rows step(int size) {
    return Rows.of(
        "one step",
        values(size, (at, row, random) -> (at < 7.85 / 16 ? 10 : 15) + random.nextGaussian()));
  }

  /** One page in 500, scattered, has all its values multiplied. */
  public static Rows oddPages(int size, double factor) {
    double[] values =
        values(
            size,
            (at, row, random) ->
                (Seeds.uniform(5, row / Rows.PAGE) < 0.002 ? factor : 1) * lognormal(random, 0.4));
    return Rows.of(
        "0.2% of pages x"
            + (factor == Math.rint(factor)
                ? Long.toString((long) factor)
                : Double.toString(factor)),
        values);
  }

  /**
   * Files of one block from a single row to a hundred thousand, whose level goes with their size.
   */
  public static Rows unequal(int size) {
    SplittableRandom random = new SplittableRandom(2);
    IntStream.Builder ends = IntStream.builder();
    double[] values = new double[size];
    for (int row = 0; row < size; ) {
      int rows =
          (int) Math.min(size - row, Math.min(100_000, Math.ceil(15 * lognormal(random, 2))));
      double level = 5 + Math.log(rows) + random.nextGaussian();
      for (int end = row + rows; row < end; row++) {
        values[row] = level * lognormal(random, 0.5);
      }
      ends.add(row);
    }
    return Rows.of("unequal blocks", values).inBlocks(ends.build().toArray());
  }

  public static Rows fewBlocks(int size) {
    double[] values =
        values(
            size,
            (at, row, random) ->
                (1 + 2 * Seeds.uniform(6, row / Rows.PAGE)) * lognormal(random, 0.8));
    return Rows.of("filter in 1% of blocks", values)
        .where(row -> Seeds.uniform(7, row / Rows.PAGE) < 0.01);
  }

  public static List<Rows> generated(int size) {
    double[] sorted = values(size, (at, row, random) -> lognormal(random, 1));
    Arrays.sort(sorted);
    return List.of(
        normal(size),
        lognormal(size),
        Rows.of(
            "Pareto 2.5",
            values(size, (at, row, random) -> Math.pow(1 - random.nextDouble(), -1 / 2.5))),
        Rows.of(
            "97% zeros",
            values(
                size, (at, row, random) -> random.nextDouble() < 0.97 ? 0 : lognormal(random, 1))),
        rareEvent(size),
        Rows.of("sorted", sorted),
        Rows.of(
            "periodic",
            values(
                size,
                (at, row, random) ->
                    (2 + Math.sin(2 * Math.PI * 32 * at)) * lognormal(random, 0.8))),
        drifting(size),
        step(size),
        unequal(size),
        Rows.of("filter keeps 1%", values(size, (at, row, random) -> lognormal(random, 1)))
            .where(row -> Seeds.uniform(8, row) < 0.01),
        fewBlocks(size));
  }

  /** The shipped samples, in their stored order. */
  public static List<Rows> real(SparkSession spark) {
    double[] delays =
        IntStream.rangeClosed(1, 12)
            .boxed()
            .flatMapToDouble(
                month ->
                    Arrays.stream(
                        read(
                            spark.read().parquet("data-samples/flights/month=" + month),
                            "arr_delay")))
            .toArray();
    return List.of(
        Rows.of("flight delays", delays),
        csv(spark, "hourly rain", "data-samples/weather.csv.gz", "precip"));
  }

  /** A small table, in pages of ten rows so that it has blocks to sample. */
  public static Rows csv(SparkSession spark, String name, String path, String column) {
    double[] values = read(spark.read().option("header", true).csv(path), column);
    return Rows.of(name, values)
        .inBlocks(
            IntStream.rangeClosed(1, (values.length + 9) / 10)
                .map(i -> Math.min(values.length, 10 * i))
                .toArray());
  }

  private static double[] read(Dataset<Row> oneFile, String column) {
    return oneFile.select(functions.col(column).cast("double")).collectAsList().stream()
        .mapToDouble(row -> row.isNullAt(0) ? Double.NaN : row.getDouble(0))
        .toArray();
  }
}
