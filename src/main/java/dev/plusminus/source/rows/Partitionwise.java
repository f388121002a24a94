package dev.plusminus.source.rows;

import dev.plusminus.result.BadInputException;
import dev.plusminus.source.DataFile;
import dev.plusminus.source.parquet.ParquetFaults;
import dev.plusminus.spark.Serialization;
import java.io.Serializable;
import java.net.URI;
import java.util.Iterator;
import java.util.List;
import org.apache.hadoop.fs.Path;
import org.apache.spark.api.java.JavaRDD;

/** Runs a function on each partition of one of Spark's scans, and brings back the answers. */
public final class Partitionwise {
  private Partitionwise() {}

  /** The work of one task. */
  public interface Task<R, T> extends Serializable {
    T run(int partition, Iterator<R> rows);
  }

  /** The answers, which stay on the executors. A damaged file is named. */
  public static <R, T> JavaRDD<T> map(JavaRDD<R> rows, Task<R, T> task) {
    return rows.mapPartitionsWithIndex(
        (partition, scanned) -> {
          try {
            return List.of(task.run(partition, scanned)).iterator();
          } catch (RuntimeException e) {
            String file = org.apache.spark.rdd.InputFileBlockHolder.getInputFilePath().toString();
            throw file.isEmpty() || !ParquetFaults.isOfDictionary(e)
                ? e
                : new BadInputException(
                    "%s", ParquetFaults.rejected(DataFile.nameOf(new Path(URI.create(file))), e));
          }
        },
        false);
  }

  /** The answers, in the order of the partitions. */
  public static <R, T> List<T> collect(JavaRDD<R> rows, Task<R, T> task) {
    return Serialization.collect(
        map(rows, (partition, scanned) -> Serialization.pack(task.run(partition, scanned))));
  }
}
