package dev.plusminus.plan.sql;

import dev.plusminus.engine.BlockReader;
import dev.plusminus.source.BlockIndex;
import dev.plusminus.source.BlockSource;
import dev.plusminus.spark.DataErrors;
import dev.plusminus.spark.Jobs;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.GroupTotals;
import dev.plusminus.stats.Seeds;
import dev.plusminus.stats.Tally;
import dev.plusminus.stats.UnitTotals;
import dev.plusminus.storage.Reads;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.apache.spark.TaskContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.jspecify.annotations.Nullable;

/**
 * The jobs that read chosen blocks for a query. Each block's totals come back to the driver, within
 * a bound on memory.
 */
public final class QueryBlocks<L extends Serializable> implements BlockReader {
  static final int MOST_GROUPS = 20_000;

  /** What the totals of all the blocks drawn may take. */
  private static final long MOST_BYTES = 128 << 20;

  /** What the other tables of the joins may take, if an eighth of the driver's heap is no less. */
  private static final long MOST_JOINED_BYTES = 512 << 20;

  /** A task's first blocks may be larger than their share by so many blocks' worth. */
  private static final int LEEWAY = 8;

  private final BlockIndex<L> index;
  private final BlockSource.Reader<L> reader;
  private final SampledScan rows;
  private final long seed;
  private final Jobs jobs;
  private final Runnable exactScan;
  private @Nullable Broadcast<Object[][]> joined;
  private long bytesLeft = MOST_BYTES;

  @SuppressWarnings("ArrayRecordComponent") // Only carried.
  private record Task<L extends Serializable>(
      List<BlockIndex.FileBlocks<L>> files, long[] seeds, long bytesEach) implements Serializable {}

  /** A task that gives up says why, since one that throws is tried again. */
  private record Done(List<UnitTotals> blocks, Reads reads, @Nullable String whyNot)
      implements Serializable {}

  public QueryBlocks(
      BlockSource<L> source, SampledScan rows, long seed, Jobs jobs, Runnable exactScan) {
    this.index = source.index();
    this.reader = source.reader(jobs);
    this.rows = rows;
    this.seed = seed;
    this.jobs = jobs;
    this.exactScan = exactScan;
  }

  static NeedsScan tooManyGroups() {
    return new NeedsScan("there are too many groups to keep each block's totals of");
  }

  private static long bytesOf(UnitTotals block) {
    return block.groups().values().stream().mapToLong(GroupTotals::bytes).sum();
  }

  @Override
  public Tally scanAll() {
    exactScan.run();
    return new Tally();
  }

  private Broadcast<Object[][]> joined() {
    if (joined == null) {
      List<Object[]> tables = new ArrayList<>();
      long most = Math.min(MOST_JOINED_BYTES, Runtime.getRuntime().maxMemory() / 8);
      if (!rows.sides().isEmpty()) {
        jobs.query(
            "the other tables of the join",
            () -> {
              rows.sides()
                  .forEach(
                      side ->
                          tables.add(
                              side.read(
                                  most
                                      - tables.stream()
                                          .map(JoinTable::new)
                                          .mapToLong(JoinTable::bytes)
                                          .sum())));
              return tables;
            });
      }
      joined = jobs.broadcast(tables.toArray(Object[][]::new));
    }
    return joined;
  }

  @Override
  public Batch read(long[] blocks, int[] buckets, int bucketCount) {
    long[] rising = Arrays.stream(blocks).sorted().toArray();
    List<Task<L>> tasks =
        Jobs.cut(Arrays.stream(rising).boxed().toList(), jobs.taskCount()).stream()
            .map(
                some ->
                    new Task<>(
                        index.locate(some.stream().mapToLong(block -> block).toArray()),
                        some.stream().mapToLong(block -> Seeds.derive(seed, block)).toArray(),
                        bytesLeft / blocks.length))
            .toList();
    Jobs.Task<Task<L>, Done> reducing = reducing(reader, rows.pipeline(), joined());
    List<Done> done =
        jobs.query(
            String.format(Locale.ROOT, "%,d blocks", blocks.length),
            () -> jobs.each(tasks, reducing));
    done.forEach(task -> jobs.budget().countReads(task.reads().bytes(), task.reads().requests()));
    for (Done task : done) {
      if (task.whyNot() != null) {
        throw new NeedsScan(task.whyNot());
      }
    }
    List<UnitTotals> read = done.stream().flatMap(task -> task.blocks().stream()).toList();
    List<UnitTotals> totals =
        Arrays.stream(blocks)
            .mapToObj(block -> read.get(Arrays.binarySearch(rising, block)))
            .toList();
    List<Tally> tallies = Stream.generate(Tally::new).limit(bucketCount).toList();
    for (int i = 0; i < blocks.length; i++) {
      UnitTotals block = totals.get(i);
      Tally tally = tallies.get(buckets[i]);
      tally.addUnits(1);
      tally.keep(block);
      if (block.rows() > 0) {
        tally.of(GroupKey.ALL).add(block.means(), block.rows());
      }
      bytesLeft -= bytesOf(block);
    }
    return new Batch(tallies, totals);
  }

  private static <L extends Serializable> Jobs.Task<Task<L>, Done> reducing(
      BlockSource.Reader<L> format, RowPipeline pipeline, Broadcast<Object[][]> joined) {
    return task -> {
      GroupReducer reducer = new GroupReducer(pipeline);
      RowPipeline.Compiled first =
          pipeline.compile(Arrays.stream(joined.value()).map(JoinTable::new).toList(), reducer);
      List<UnitTotals> blocks = new ArrayList<>();
      reducer.beginBlock(task.seeds()[0]);
      BlockSource.Sink sink =
          new BlockSource.Sink() {
            private long bytes;

            @Override
            public void accept(InternalRow row) {
              first.accept(row);
            }

            @Override
            public void accept(ColumnarBatch batch, int from, int to) {
              first.accept(batch, from, to);
            }

            @Override
            public void endBlock() {
              blocks.add(reducer.endBlock());
              bytes += bytesOf(blocks.get(blocks.size() - 1));
              if (bytes
                  > task.bytesEach() * Math.min(task.seeds().length, blocks.size() + LEEWAY)) {
                throw tooManyGroups();
              }
              reducer.beginBlock(task.seeds()[blocks.size() % task.seeds().length]);
              TaskContext.get().killTaskIfInterrupted();
            }
          };
      try {
        return new Done(blocks, format.read(task.files(), sink), null);
      } catch (NeedsScan e) {
        return new Done(List.of(), Reads.NONE, e.reason());
      } catch (RuntimeException e) {
        // Spark may never evaluate the expression on this row, as when a later join drops it.
        if (!DataErrors.isOne(e)) {
          throw e;
        }
        return new Done(List.of(), Reads.NONE, "an expression fails on a row of the sample");
      }
    };
  }
}
