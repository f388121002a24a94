package dev.plusminus.input;

import dev.plusminus.result.BadInputException;
import dev.plusminus.text.TextFile;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.execution.datasources.FileStatusWithMetadata;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.PartitionDirectory;

/** A file as it was when Spark listed it. */
public record DataFile(Path path, long length, long modified) implements Serializable {
  /** A file, with the values of its partition columns. */
  public record InPartition(DataFile file, InternalRow partition) implements Serializable {}

  static DataFile of(FileStatus status) {
    return new DataFile(status.getPath(), status.getLen(), status.getModificationTime());
  }

  /** The files of the partitions that pass the filters, in order of their paths. */
  public static List<InPartition> list(
      HadoopFsRelation relation, List<Expression> partitionFilters, List<Expression> dataFilters) {
    Map<String, List<InPartition>> files = new TreeMap<>();
    for (PartitionDirectory directory :
        Scala.list(
            relation.location().listFiles(Scala.seq(partitionFilters), Scala.seq(dataFilters)))) {
      for (FileStatusWithMetadata file : Scala.list(directory.files())) {
        if (file.getLen() > 0) {
          files
              .computeIfAbsent(file.getPath().toString(), key -> new ArrayList<>())
              .add(new InPartition(of(file.fileStatus()), directory.values()));
        }
      }
    }
    return files.values().stream().flatMap(List::stream).toList();
  }

  /** Refuses to go on if the file is no longer the one that was listed. */
  public void checkUnchanged(Configuration configuration) {
    try {
      checkUnchanged(path.getFileSystem(configuration));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  void checkUnchanged(FileSystem files) throws IOException {
    try {
      FileStatus now = files.getFileStatus(path);
      if (now.getLen() == length && isSameTime(now.getModificationTime(), modified)) {
        return;
      }
    } catch (FileNotFoundException e) {
      // Reported as a change, below.
    }
    throw new BadInputException(
        "%s has changed or gone since it was listed. Run again once the table is at rest.", this);
  }

  /** A store may list times in milliseconds, and give whole seconds for one object. */
  private static boolean isSameTime(long first, long second) {
    return first == second
        || ((first % 1000 == 0 || second % 1000 == 0) && Math.abs(first - second) < 1000);
  }

  @Override
  public String toString() {
    return TextFile.nameOf(path);
  }
}
