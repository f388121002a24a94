package dev.plusminus.blocks;

import static java.util.Objects.requireNonNull;

import dev.plusminus.frame.BlockReader;
import dev.plusminus.frame.Zones;
import dev.plusminus.measure.BlockTotals;
import dev.plusminus.measure.Features;
import dev.plusminus.measure.Observation;
import dev.plusminus.scan.FileScan;
import dev.plusminus.scan.Jobs;
import dev.plusminus.scan.Steps;
import dev.plusminus.stats.Tally;
import dev.plusminus.storage.Reads;
import java.io.IOException;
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
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.spark.TaskContext;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.jspecify.annotations.Nullable;

/** A table's blocks, numbered through its files in order, and the jobs that read them. */
public final class BlockTable {
  /**
   * Blocks are reduced in this many chunks whatever the cores, and the chunks are merged in order,
   * so that even the rounding is the same everywhere. Groups make a tally large, so they have
   * fewer.
   */
  private static final int CHUNKS = 256;

  private static final int CHUNKS_WITH_GROUPS = 16;

  private final FileScan scan;
  private final Jobs jobs;
  private final BlockFormat format;
  private final Zones zones;
  private final List<List<RowGroup>> rowGroups;
  private final long[] fileEnds;
  private final String description;
  private final double breakEven;

  /** Each file's zones and, for Parquet, row groups. */
  BlockTable(
      FileScan scan,
      Jobs jobs,
      BlockFormat format,
      List<Zones> files,
      List<List<RowGroup>> rowGroups,
      String unit,
      ToDoubleFunction<Zones> breakEven) {
    this.scan = scan;
    this.jobs = jobs;
    this.format = format;
    this.rowGroups = rowGroups;
    this.zones = new Zones(files.stream().mapToInt(Zones::count).sum());
    this.fileEnds = new long[files.size()];
    for (int i = 0; i < fileEnds.length; i++) {
      zones.addAll(files.get(i));
      fileEnds[i] = zones.blocks();
    }
    this.description =
        String.format(
            Locale.ROOT,
            "%,d %s in %,d file%s",
            zones.blocks(),
            unit,
            files.size(),
            files.size() == 1 ? "" : "s");
    this.breakEven = breakEven.applyAsDouble(zones);
  }

  public Zones zones() {
    return zones;
  }

  /**
   * The share of the blocks past which reading them apart clearly costs more than one full scan.
   */
  public double breakEven() {
    return breakEven;
  }

  /** How many blocks there are, and of what kind. */
  @Override
  public String toString() {
    return description;
  }

  @SuppressWarnings("ArrayRecordComponent") // Only carried.
  private record Task(List<BlockFormat.Work> files, int[] slots) implements Serializable {}

  private record Done<T>(List<T> results, Reads reads) implements Serializable {}

  /** A reader of units, which leaves a full scan to {@code census}. */
  public BlockReader reader(Observation observation, Supplier<Tally> census) {
    return new BlockReader() {
      @Override
      public Tally[] read(long[] blocks, int[] buckets, int bucketCount) {
        return readUnits(scan.steps().place(observation), blocks, buckets, bucketCount);
      }

      @Override
      public Tally scanAll() {
        return census.get();
      }
    };
  }

  private Tally[] readUnits(
      Observation observation, long[] blocks, int[] buckets, int bucketCount) {
    List<Integer> inOrder =
        IntStream.range(0, blocks.length)
            .boxed()
            .sorted(Comparator.comparingLong(i -> blocks[i]))
            .toList();
    List<List<Integer>> chunks =
        Jobs.cut(inOrder, observation.groupTypes().isEmpty() ? CHUNKS : CHUNKS_WITH_GROUPS);
    // A slot is one bucket's part of one chunk. Each task fills its slots in order.
    List<Integer> bucketOfSlot = new ArrayList<>();
    List<Task> tasks = new ArrayList<>();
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
          new Task(
              byFile(ofTask.stream().flatMap(List::stream).mapToLong(i -> blocks[i]).toArray()),
              slots.build().toArray()));
    }
    BlockFormat reading = format;
    Steps steps = scan.steps();
    List<Tally> filled =
        run(blocks.length, tasks, task -> reduce(task, reading, steps, observation));
    Tally[] tallies = new Tally[bucketCount];
    Arrays.setAll(tallies, bucket -> new Tally());
    for (int slot = 0; slot < filled.size(); slot++) {
      tallies[bucketOfSlot.get(slot)].merge(filled.get(slot));
    }
    return tallies;
  }

  private static Done<Tally> reduce(
      Task task, BlockFormat format, Steps steps, Observation observation) throws IOException {
    List<Tally> slots = new ArrayList<>();
    Function<InternalRow, @Nullable InternalRow> select = steps.compile();
    BlockTotals totals = new BlockTotals(observation);
    Reads reads =
        format.read(
            task.files(),
            new BlockFormat.Sink() {
              private int block;

              @Override
              public void accept(InternalRow scanned) {
                InternalRow row = select.apply(scanned);
                if (row != null) {
                  totals.add(row);
                }
              }

              @Override
              public void accept(ColumnarBatch batch, int from, int to) {
                if (steps.isEmpty() && observation.isScalar()) {
                  totals.addColumn(batch.column(observation.at()[0]), from, to);
                } else {
                  BlockFormat.Sink.super.accept(batch, from, to);
                }
              }

              @Override
              public void endBlock() {
                int slot = task.slots()[block++];
                if (slot == slots.size()) {
                  slots.add(new Tally());
                }
                totals.endBlock(slots.get(slot));
                TaskContext.get().killTaskIfInterrupted();
              }
            });
    return new Done<>(slots, reads);
  }

  /** The X of up to {@code rowsEach} rows from each of these blocks, for fitting weights. */
  public List<Vector> vectors(
      Observation observation, Features features, long[] blocks, int rowsEach, long mostEntries) {
    Steps steps = scan.steps();
    BlockFormat reading = format;
    int[] at = steps.place(observation).at();
    long entriesEach = mostEntries / Math.max(1, blocks.length);
    List<Task> tasks =
        Jobs.cut(Arrays.stream(blocks).sorted().boxed().toList(), jobs.taskCount()).stream()
            .map(
                some ->
                    new Task(byFile(some.stream().mapToLong(block -> block).toArray()), new int[0]))
            .toList();
    return run(
        blocks.length,
        tasks,
        task ->
            gather(task, reading, steps, row -> features.vector(row, at), rowsEach, entriesEach));
  }

  private static Done<Vector> gather(
      Task task,
      BlockFormat format,
      Steps steps,
      Function<InternalRow, @Nullable Vector> vectorOf,
      int rowsEach,
      long entriesEach)
      throws IOException {
    List<Vector> vectors = new ArrayList<>();
    Function<InternalRow, @Nullable InternalRow> select = steps.compile();
    Reads reads =
        format.read(
            task.files(),
            new BlockFormat.Sink() {
              private int rows;
              private long entries;

              @Override
              public void accept(InternalRow scanned) {
                InternalRow row =
                    rows < rowsEach && entries < entriesEach ? select.apply(scanned) : null;
                Vector vector = row == null ? null : vectorOf.apply(row);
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
  }

  private <T> List<T> run(int blocks, List<Task> tasks, Jobs.Task<Task, Done<T>> work) {
    List<Done<T>> done =
        jobs.query(String.format(Locale.ROOT, "%,d blocks", blocks), () -> jobs.each(tasks, work));
    done.forEach(task -> jobs.budget().countReads(task.reads().bytes(), task.reads().requests()));
    return done.stream().flatMap(task -> task.results().stream()).toList();
  }

  /** Groups rising block numbers by file, so that a file is opened once in a task. */
  private List<BlockFormat.Work> byFile(long[] blocks) {
    List<BlockFormat.Work> files = new ArrayList<>();
    int file = 0;
    for (int from = 0, to = 0; from < blocks.length; from = to) {
      while (fileEnds[file] <= blocks[from]) {
        file++;
      }
      while (to < blocks.length && blocks[to] < fileEnds[file]) {
        to++;
      }
      long first = file == 0 ? 0 : fileEnds[file - 1];
      files.add(
          new BlockFormat.Work(
              scan.files().get(file),
              rowGroups.get(file),
              Arrays.stream(blocks, from, to).map(block -> block - first).toArray()));
    }
    return files;
  }
}
