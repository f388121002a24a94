package dev.plusminus.plan.query;

import static java.util.Objects.requireNonNull;

import dev.plusminus.design.Design;
import dev.plusminus.engine.BlockReader;
import dev.plusminus.source.BlockIndex;
import dev.plusminus.source.BlockSource;
import dev.plusminus.spark.Jobs;
import dev.plusminus.stats.Observation;
import dev.plusminus.stats.Tally;
import dev.plusminus.stats.UnitTotals;
import dev.plusminus.storage.Reads;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.TaskContext;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.jspecify.annotations.Nullable;

/** The jobs that read chosen blocks of a source, and do a query's work on their rows. */
public final class BlockJobs<L extends Serializable> implements BlockReader {
  /**
   * Blocks are reduced in this many chunks whatever the cores, and the chunks are merged in order,
   * so that even the rounding is the same everywhere. Groups make a tally large, so they have
   * fewer.
   */
  private static final int CHUNKS = 256;

  private static final int CHUNKS_WITH_GROUPS = 16;

  private final BlockIndex<L> index;
  private final BlockSource.Reader<L> reader;
  private final RowSteps steps;
  private final RowWork work;
  private final Jobs jobs;
  private final Supplier<Tally> exactScan;

  public BlockJobs(
      BlockSource<L> source, PlainScan scan, RowWork work, Jobs jobs, Supplier<Tally> exactScan) {
    this.index = source.index();
    this.reader = source.reader(jobs);
    this.steps = scan.steps();
    this.work = steps.place(work);
    this.jobs = jobs;
    this.exactScan = exactScan;
  }

  /** All that one task needs. */
  @SuppressWarnings("ArrayRecordComponent") // Only carried.
  private record Task<L extends Serializable>(List<BlockIndex.FileBlocks<L>> files, int[] slots)
      implements Serializable {}

  private record Done<T>(List<T> results, Reads reads) implements Serializable {}

  /** One task's slots, and each of its blocks' own totals if those are kept. */
  private record Reduced(List<Tally> slots, List<UnitTotals> blocks) implements Serializable {}

  @Override
  public Tally scanAll() {
    return exactScan.get();
  }

  @Override
  public Batch read(long[] blocks, int[] buckets, int bucketCount) {
    List<Integer> inOrder =
        IntStream.range(0, blocks.length)
            .boxed()
            .sorted(Comparator.comparingLong(i -> blocks[i]))
            .toList();
    List<List<Integer>> chunks =
        Jobs.cut(inOrder, work.groupTypes().isEmpty() ? CHUNKS : CHUNKS_WITH_GROUPS);
    // A slot is one bucket's part of one chunk. Each task fills its slots in order.
    List<Integer> bucketOfSlot = new ArrayList<>();
    List<Task<L>> tasks = new ArrayList<>();
    for (List<List<Integer>> ofTask : Jobs.cut(chunks, jobs.taskCount())) {
      int firstSlot = bucketOfSlot.size();
      IntStream.Builder slots = IntStream.builder();
      for (List<Integer> chunk : ofTask) {
        Map<Integer, Integer> slotOfBucket = new HashMap<>();
        for (int i : chunk) {
          if (slotOfBucket.putIfAbsent(buckets[i], bucketOfSlot.size()) == null) {
            bucketOfSlot.add(buckets[i]);
          }
          slots.add(requireNonNull(slotOfBucket.get(buckets[i])) - firstSlot);
        }
      }
      tasks.add(
          new Task<>(
              index.locate(
                  ofTask.stream().flatMap(List::stream).mapToLong(i -> blocks[i]).toArray()),
              slots.build().toArray()));
    }
    boolean keeps = blocks.length <= Design.MOST_KEPT;
    List<Reduced> reduced = run(blocks.length, tasks, reducing(reader, steps, work, keeps));
    List<Tally> filled = reduced.stream().flatMap(task -> task.slots().stream()).toList();
    List<UnitTotals> rising = reduced.stream().flatMap(task -> task.blocks().stream()).toList();
    UnitTotals[] totals = new UnitTotals[rising.size()];
    IntStream.range(0, totals.length).forEach(i -> totals[inOrder.get(i)] = rising.get(i));
    Tally[] tallies = new Tally[bucketCount];
    Arrays.setAll(tallies, bucket -> new Tally());
    for (int slot = 0; slot < filled.size(); slot++) {
      tallies[bucketOfSlot.get(slot)].merge(filled.get(slot));
    }
    return new Batch(List.of(tallies), List.of(totals));
  }

  private static <L extends Serializable> Jobs.Task<Task<L>, Done<Reduced>> reducing(
      BlockSource.Reader<L> format, RowSteps steps, RowWork work, boolean keeps) {
    return task -> {
      Function<InternalRow, Observation> observe = work.reader();
      List<Tally> slots = new ArrayList<>();
      List<UnitTotals> kept = new ArrayList<>();
      Function<InternalRow, @Nullable InternalRow> select = steps.compile();
      BlockTotals totals = new BlockTotals(work);
      Reads reads =
          format.read(
              task.files(),
              new BlockSource.Sink() {
                private int block;

                @Override
                public void accept(InternalRow scanned) {
                  InternalRow row = select.apply(scanned);
                  if (row != null) {
                    totals.add(observe.apply(row));
                  }
                }

                @Override
                public void accept(ColumnarBatch batch, int from, int to) {
                  if (steps.isEmpty() && work.isColumnar()) {
                    totals.addColumns(batch, from, to);
                  } else {
                    BlockSource.Sink.super.accept(batch, from, to);
                  }
                }

                @Override
                public void endBlock() {
                  int slot = task.slots()[block++];
                  if (slot == slots.size()) {
                    slots.add(new Tally());
                  }
                  UnitTotals unit = totals.endBlock(slots.get(slot));
                  if (keeps) {
                    kept.add(unit);
                  }
                  TaskContext.get().killTaskIfInterrupted();
                }
              });
      return new Done<>(List.of(new Reduced(slots, kept)), reads);
    };
  }

  /** The X of up to {@code rowsEach} rows from each of these blocks, for fitting weights. */
  public List<Vector> vectors(long[] blocks, int rowsEach, long mostEntries) {
    long entriesEach = mostEntries / Math.max(1, blocks.length);
    List<Task<L>> tasks =
        Jobs.cut(Arrays.stream(blocks).sorted().boxed().toList(), jobs.taskCount()).stream()
            .map(
                some ->
                    new Task<>(
                        index.locate(some.stream().mapToLong(block -> block).toArray()),
                        new int[0]))
            .toList();
    return run(blocks.length, tasks, gathering(reader, steps, work, rowsEach, entriesEach));
  }

  private static <L extends Serializable> Jobs.Task<Task<L>, Done<Vector>> gathering(
      BlockSource.Reader<L> format, RowSteps steps, RowWork work, int rowsEach, long entriesEach) {
    return task -> {
      List<Vector> vectors = new ArrayList<>();
      Function<InternalRow, @Nullable InternalRow> select = steps.compile();
      Reads reads =
          format.read(
              task.files(),
              new BlockSource.Sink() {
                private int rows;
                private long entries;

                @Override
                public void accept(InternalRow scanned) {
                  InternalRow row =
                      rows < rowsEach && entries < entriesEach ? select.apply(scanned) : null;
                  Vector vector = row == null ? null : work.vector(row);
                  if (vector != null) {
                    vectors.add(vector);
                    rows++;
                    entries += vector.numActives();
                  }
                }

                @Override
                public void endBlock() {
                  rows = 0;
                  entries = 0;
                }
              });
      return new Done<>(vectors, reads);
    };
  }

  private <T> List<T> run(int blocks, List<Task<L>> tasks, Jobs.Task<Task<L>, Done<T>> each) {
    List<Done<T>> done =
        jobs.query(String.format(Locale.ROOT, "%,d blocks", blocks), () -> jobs.each(tasks, each));
    done.forEach(task -> jobs.budget().countReads(task.reads().bytes(), task.reads().requests()));
    return done.stream().flatMap(task -> task.results().stream()).toList();
  }
}
