package dev.plusminus.simulation;

import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Table;
import dev.plusminus.stats.Aggregate;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Sample;
import dev.plusminus.stats.Summary;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.DoubleConsumer;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** Runs trials in parallel. Each has its own seed, so the figures do not depend on the cores. */
public final class Trials {
  public static final int MOST = 1_000_000;

  private Trials() {}

  public static void check(int trials) {
    if (trials < 2 || trials > MOST) {
      throw new BadInputException("--trials must be from 2 to %,d, not %d.", MOST, trials);
    }
  }

  /** The trials' results in order. {@code progress} hears the share done, one call at a time. */
  public static <T> List<T> run(int trials, IntFunction<T> trial, DoubleConsumer progress) {
    check(trials);
    AtomicInteger done = new AtomicInteger();
    Object turn = new Object();
    int step = Math.max(1, trials / 50);
    return IntStream.range(0, trials)
        .parallel()
        .mapToObj(
            i -> {
              T result = trial.apply(i);
              int count = done.incrementAndGet();
              if (count % step == 0 || count == trials) {
                synchronized (turn) {
                  progress.accept((double) done.get() / trials);
                }
              }
              return result;
            })
        .toList();
  }

  /** The mean of a figure over trials, with its standard error. */
  static <T> Table.Figure mean(List<T> results, ToDoubleFunction<T> figure, int decimals) {
    Summary summary = summarise(results, figure);
    return new Table.Figure(summary.estimate(), summary.standardError(), decimals);
  }

  /**
   * The standard deviation of a figure over trials, with its standard error by the delta method.
   */
  static <T> Table.Figure standardDeviation(
      List<T> results, ToDoubleFunction<T> figure, int decimals) {
    Summary summary = summarise(results, figure);
    double relativeError =
        Math.sqrt(Math.max(0, 1 / summary.shape().carriers() - 1.0 / summary.size())) / 2;
    return new Table.Figure(
        summary.standardDeviation(), summary.standardDeviation() * relativeError, decimals);
  }

  private static <T> Summary summarise(List<T> results, ToDoubleFunction<T> figure) {
    Sample sample = new Sample(Double.POSITIVE_INFINITY);
    results.forEach(result -> sample.addRow(figure.applyAsDouble(result)));
    return sample.summarise(Aggregate.MEAN, GroupKey.ALL, false);
  }
}
