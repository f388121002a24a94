package dev.plusminus.execution;

import dev.plusminus.engine.Abandoned;
import dev.plusminus.source.BlockIndex;
import dev.plusminus.source.BlockSource;
import dev.plusminus.spark.DataErrors;
import dev.plusminus.spark.Jobs;
import dev.plusminus.storage.Reads;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Divides chosen blocks of a source among the tasks of one job. */
final class BlockTasks<L extends Serializable> {
  private final BlockIndex<L> index;
  private final BlockSource.Reader<L> reader;
  private final Jobs jobs;

  /**
   * All that one task needs.
   *
   * @param rows what metadata gives of each block
   * @param slots for each block, the tally that it is merged into; none if the driver does that
   */
  @SuppressWarnings("ArrayRecordComponent") // Only carried.
  record Task<L extends Serializable>(
      List<BlockIndex.FileBlocks<L>> files, long[] blocks, double[] rows, int[] slots)
      implements Serializable {}

  /** Opens a task's sink, which adds to its results. */
  interface Pass<T> extends Serializable {
    BlockSource.Sink open(Task<?> task, List<T> results);
  }

  /** A task that gives up says why, since one that throws is tried again. */
  private record Done<T>(List<T> results, Reads reads, @Nullable String whyNot)
      implements Serializable {}

  BlockTasks(BlockSource<L> source, Jobs jobs) {
    this.index = source.index();
    this.reader = source.reader(jobs);
    this.jobs = jobs;
  }

  Task<L> task(long[] rising, int[] slots) {
    return new Task<>(
        index.locate(rising),
        rising,
        Arrays.stream(rising).mapToDouble(index.statistics()::rowsOf).toArray(),
        slots);
  }

  /** Each run of {@code together} blocks stays in one task, whatever the cores. */
  <T> List<T> evenly(long[] blocks, int together, boolean isQuery, Pass<T> pass) {
    long[] rising = Arrays.stream(blocks).sorted().toArray();
    return run(
        Jobs.cut(
                IntStream.range(0, (rising.length + together - 1) / together).boxed().toList(),
                jobs.taskCount())
            .stream()
            .map(
                some ->
                    task(
                        Arrays.copyOfRange(
                            rising,
                            together * some.get(0),
                            Math.min(rising.length, together * (some.get(0) + some.size()))),
                        new int[0]))
            .toList(),
        isQuery,
        pass);
  }

  <T> List<T> run(List<Task<L>> tasks, boolean isQuery, Pass<T> pass) {
    Jobs.Task<Task<L>, Done<T>> each = reading(reader, pass, isQuery);
    List<Done<T>> done =
        jobs.read(
            String.format(
                Locale.ROOT,
                "%,d blocks",
                tasks.stream().mapToInt(task -> task.blocks().length).sum()),
            () -> jobs.each(tasks, each));
    done.forEach(task -> jobs.budget().countReads(task.reads().bytes(), task.reads().requests()));
    for (Done<T> task : done) {
      if (task.whyNot() != null) {
        throw new Abandoned(task.whyNot());
      }
    }
    return done.stream().flatMap(task -> task.results().stream()).toList();
  }

  private static <L extends Serializable, T> Jobs.Task<Task<L>, Done<T>> reading(
      BlockSource.Reader<L> format, Pass<T> pass, boolean isQuery) {
    return task -> {
      List<T> results = new ArrayList<>();
      try {
        return new Done<>(results, format.read(task.files(), pass.open(task, results)), null);
      } catch (Abandoned e) {
        return new Done<>(List.of(), Reads.NONE, e.reason());
      } catch (RuntimeException e) {
        // Spark may never evaluate a query's expression on this row, as when a later join drops it.
        if (!isQuery || !DataErrors.isOne(e)) {
          throw e;
        }
        return new Done<>(
            List.of(),
            Reads.NONE,
            "an expression fails on a row of the sample; guard it, or use its try_ form");
      }
    };
  }
}
