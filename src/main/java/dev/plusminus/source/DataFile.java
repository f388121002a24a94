package dev.plusminus.source;

import dev.plusminus.result.BadInputException;
import dev.plusminus.storage.InFlight;
import dev.plusminus.storage.MeteredS3;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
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

  /** Refuses to go on if any file is no longer the one that was listed. */
  public static void checkUnchanged(List<DataFile> all, Configuration configuration) {
    if (all.isEmpty()) {
      return;
    }
    Map<Path, List<DataFile>> folders =
        all.stream().collect(Collectors.groupingBy(file -> file.path().getParent()));
    try (InFlight requester = new InFlight(all.get(0).path(), configuration)) {
      requester.all(
          List.copyOf(folders.values()),
          some -> {
            FileSystem files = some.get(0).path().getFileSystem(configuration);
            // To a store, one request lists a thousand files.
            Map<Path, FileStatus> listed =
                requester.isRemote() && some.size() > 1
                    ? list(files, some.get(0).path().getParent())
                    : Map.of();
            for (DataFile file : some) {
              if (!file.is(listed.get(file.path()))) {
                file.checkUnchanged(files);
              }
            }
            return some;
          });
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Map<Path, FileStatus> list(FileSystem files, Path folder) throws IOException {
    try {
      return Arrays.stream(files.listStatus(folder))
          .collect(Collectors.toMap(FileStatus::getPath, file -> file));
    } catch (FileNotFoundException | AccessDeniedException e) {
      // Each file is then asked for by itself.
      return Map.of();
    }
  }

  private boolean is(@Nullable FileStatus now) {
    return now != null
        && now.getLen() == length
        && (modified < 0 || isSameTime(now.getModificationTime(), modified));
  }

  public void checkUnchanged(FileSystem files) throws IOException {
    try {
      if (is(files.getFileStatus(path))) {
        return;
      }
    } catch (FileNotFoundException e) {
      // Reported as a change, below.
    }
    throw new BadInputException(
        "%s has changed or gone since it was listed. Run again once the table is at rest, after"
            + " REFRESH TABLE if Spark has kept its listing.",
        this);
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
