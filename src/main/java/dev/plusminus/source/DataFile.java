package dev.plusminus.source;

import dev.plusminus.result.BadInputException;
import dev.plusminus.storage.MeteredS3;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.catalyst.InternalRow;
import org.jspecify.annotations.Nullable;

/**
 * A file as it was when Spark listed it. A table format's files never change, so there {@code
 * modified} is negative, and only tells one file from an earlier one of its name.
 */
public record DataFile(Path path, long length, long modified) implements Serializable {
  /**
   * A file, with the values of its partition columns.
   *
   * @param deletes null if all its rows are live
   * @param constants the values, by their places in a scanned row, of columns that the file may
   *     lack
   */
  public record InPartition(
      DataFile file,
      InternalRow partition,
      @Nullable Deletes deletes,
      Map<Integer, Object> constants)
      implements Serializable {}

  /** A file of a table format. {@code version} is anything that a rewritten file would change. */
  public static DataFile ofTable(Path path, long length, long version) {
    return new DataFile(path, length, -1 - (version & Long.MAX_VALUE));
  }

  public static DataFile of(FileStatus status) {
    return new DataFile(status.getPath(), status.getLen(), status.getModificationTime());
  }

  /** A path as messages show it: with no password, and no scheme if it is local. */
  public static String nameOf(Path path) {
    return path.toString()
        .replaceFirst("^file:(//)?", "")
        .replaceFirst("(://[^/:@]*):[^/]*@", "$1:***@");
  }

  /** Refuses to go on if the file is no longer the one that was listed. */
  public void checkUnchanged(Configuration configuration) {
    try {
      checkUnchanged(path.getFileSystem(configuration));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public void checkUnchanged(FileSystem files) throws IOException {
    try {
      FileStatus now = files.getFileStatus(path);
      if (now.getLen() == length
          && (modified < 0 || isSameTime(now.getModificationTime(), modified))) {
        return;
      }
    } catch (FileNotFoundException e) {
      // Reported as a change, below.
    }
    throw new BadInputException(
        "%s has changed or gone since it was listed. Run again once the table is at rest.", this);
  }

  /** Opens it without asking the store for the length that the listing gave. */
  public FSDataInputStream open(FileSystem files) throws IOException {
    return files instanceof MeteredS3
        ? org.apache.hadoop.util.functional.FutureIO.awaitFuture(
            files
                .openFile(path)
                .withFileStatus(new FileStatus(length, false, 1, 0, Math.max(0, modified), path))
                .build())
        : files.open(path, 4096);
  }

  /** A store may list times in milliseconds, and give whole seconds for one object. */
  private static boolean isSameTime(long first, long second) {
    return first == second
        || ((first % 1000 == 0 || second % 1000 == 0) && Math.abs(first - second) < 1000);
  }

  @Override
  public String toString() {
    return DataFile.nameOf(path);
  }
}
