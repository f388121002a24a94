package dev.plusminus.source.input;

import dev.plusminus.result.BadInputException;
import dev.plusminus.source.DataFile;
import dev.plusminus.source.FileTable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Dataset;
import org.jspecify.annotations.Nullable;

/** Recognises the folders of table formats, whose raw files hold rows that were deleted. */
public final class TableFormats {

  private static final int MOST_ROOTS_CHECKED = 20;

  private TableFormats() {}

  record Found(String format, Path root) {}

  /** The Delta, Hudi or Iceberg table that a qualified path is, or lies in. */
  static @Nullable Found find(Path path, Configuration configuration, Set<Path> searched) {
    for (Path folder = path; folder != null && searched.add(folder); folder = folder.getParent()) {
      try {
        String format = formatOf(folder.getFileSystem(configuration), folder);
        if (format != null) {
          return new Found(format, folder);
        }
      } catch (IOException e) {
        // A user may read a table and not the folders above it.
        return null;
      }
      if (DataFiles.isHidden(folder)) {
        return null;
      }
    }
    return null;
  }

  private static @Nullable String formatOf(FileSystem files, Path folder) throws IOException {
    if (files.exists(new Path(folder, "_delta_log"))) {
      return "delta";
    }
    if (files.exists(new Path(folder, ".hoodie"))) {
      return "hudi";
    }
    Path metadata = new Path(folder, "metadata");
    boolean iceberg =
        files.exists(metadata)
            && files.listStatus(metadata, file -> file.getName().contains(".metadata.json")).length
                > 0;
    return iceberg ? "iceberg" : null;
  }

  /** Refuses a Dataset that reads the raw files of such a table, at its paths or below them. */
  public static void refuseRawFiles(Dataset<?> data) {
    for (FileTable table : FileTable.allIn(data)) {
      if (table.isReadBy("parquet") && table.isPlainListing()) {
        List<Path> paths =
            new ArrayList<>(table.roots().stream().limit(MOST_ROOTS_CHECKED).toList());
        Listing.of(table).ifPresent(listing -> paths.addAll(listing.someFolders()));
        refuseRawFiles(paths, table.configuration());
      }
    }
  }

  private static void refuseRawFiles(Collection<Path> paths, Configuration configuration) {
    Set<Path> searched = new HashSet<>();
    for (Path path : paths) {
      Found found = find(path, configuration, searched);
      if (found != null) {
        throw rawFiles(path, found);
      }
    }
  }

  static BadInputException rawFiles(Path path, Found found) {
    return new BadInputException(
        "%s is part of a %s table, whose plain files still hold deleted rows. Read %s with --format"
            + " %s, and that connector on Spark's class path.",
        DataFile.nameOf(path),
        title(found.format()),
        DataFile.nameOf(found.root()),
        found.format());
  }

  static String title(String format) {
    return format.substring(0, 1).toUpperCase(Locale.ROOT) + format.substring(1);
  }
}
