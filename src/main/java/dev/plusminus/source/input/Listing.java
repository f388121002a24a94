package dev.plusminus.source.input;

import dev.plusminus.result.BadInputException;
import dev.plusminus.source.DataFile;
import dev.plusminus.source.FileTable;
import dev.plusminus.source.text.TextFile;
import dev.plusminus.spark.Scala;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.apache.commons.io.FilenameUtils;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.GlobPattern;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.execution.datasources.FileStatusCache;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.InMemoryFileIndex;
import org.apache.spark.sql.execution.datasources.PartitionPath;
import org.apache.spark.sql.execution.datasources.PartitionSpec;

/**
 * What Spark found when it listed a path. Spark reads only the files at the top, or else only those
 * in key=value folders, and says nothing of the rest.
 */
final class Listing {
  private static final String RECURSIVE = "recursiveFileLookup";
  private static final int MOST_FOLDERS_CHECKED = 100;

  private final InMemoryFileIndex index;
  private final Map<String, String> options = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
  private final Map<Path, FileStatus[]> folders;

  private Listing(InMemoryFileIndex index, Map<String, String> options) {
    this.index = index;
    this.options.putAll(options);
    this.folders = Scala.map(index.leafDirToChildrenFiles());
  }

  /** Empty unless Spark itself listed the relation's files. */
  static Optional<Listing> of(FileTable table) {
    HadoopFsRelation relation = table.relation();
    return relation.location() instanceof InMemoryFileIndex index
        ? Optional.of(new Listing(index, Scala.map(relation.options())))
        : Optional.empty();
  }

  int folderCount() {
    return folders.size();
  }

  /** Refuses a table that has data files which Spark would pass over. */
  void refusePassedOver(String label) {
    boolean partitioned = !index.partitionSpec().partitionColumns().isEmpty();
    Set<Path> read =
        partitioned
            ? Scala.list(index.partitionSpec().partitions()).stream()
                .map(PartitionPath::path)
                .collect(Collectors.toSet())
            : Set.copyOf(Scala.list(index.rootPaths()));
    GlobPattern wanted = new GlobPattern(options.getOrDefault("pathGlobFilter", "*"));
    Set<String> kindsRead = new HashSet<>();
    List<Path> passedOver = new ArrayList<>();
    folders.forEach(
        (folder, files) -> {
          for (FileStatus file : files) {
            Path path = file.getPath();
            if (DataFiles.isHidden(path) || !wanted.matches(path.getName())) {
              continue;
            }
            if (file.getLen() == 0) {
              refuseIfTruncated(path);
            } else if (read.contains(folder) || read.contains(path)) {
              kindsRead.add(kind(path));
            } else {
              passedOver.add(path);
            }
          }
        });
    // A file of another kind, such as a README beside the partitions, is no part of the table.
    Optional<Path> missed =
        passedOver.stream()
            .filter(path -> kindsRead.isEmpty() || kindsRead.contains(kind(path)))
            .min(Comparator.naturalOrder());
    if (missed.isPresent() && !options.containsKey(RECURSIVE)) {
      throw new BadInputException(
          "The input %s has data files that are not %s, such as %s. Read all folders with --option"
              + " %s=true, or leave those files out with %s=false.",
          label,
          partitioned ? "in its key=value folders" : "at its top",
          DataFile.nameOf(missed.get()),
          RECURSIVE,
          RECURSIVE);
    }
  }

  private static String kind(Path path) {
    String name = path.getName().toLowerCase(Locale.ROOT);
    return FilenameUtils.getExtension(
        TextFile.looksCompressed(name) ? FilenameUtils.removeExtension(name) : name);
  }

  /** An empty text file holds no rows, but a Parquet file with no rows still has a footer. */
  private void refuseIfTruncated(Path empty) {
    if (kind(empty).equals("parquet") && !Boolean.parseBoolean(options.get("ignoreCorruptFiles"))) {
      throw new BadInputException(
          "%s is truncated: it has no bytes. Remove it, or pass over it with --option"
              + " ignoreCorruptFiles=true.",
          DataFile.nameOf(empty));
    }
  }

  /**
   * The folders in which to look for a table format. Each costs requests, so partitions are stood
   * for by the first and the last, and other folders by a limited number.
   */
  List<Path> someFolders() {
    TreeSet<Path> sorted = new TreeSet<>(folders.keySet());
    Set<Path> some =
        new LinkedHashSet<>(sorted.isEmpty() ? List.of() : List.of(sorted.first(), sorted.last()));
    for (Path folder : sorted) {
      Path above = folder;
      while (above.getName().contains("=")) {
        above = above.getParent();
      }
      if (some.size() < MOST_FOLDERS_CHECKED) {
        some.add(above);
      }
    }
    return List.copyOf(some);
  }

  /**
   * The table of these files, which are not listed again, with other values for their partitions.
   */
  static FileTable partitioned(FileTable table, InMemoryFileIndex index, PartitionSpec spec) {
    HadoopFsRelation files = table.relation();
    FileStatus[] listed = Scala.map(index.leafFiles()).values().toArray(FileStatus[]::new);
    FileStatusCache listing =
        new FileStatusCache() {
          @Override
          public scala.Option<FileStatus[]> getLeafFiles(Path root) {
            return scala.Option.apply(
                root.equals(index.rootPaths().head()) ? listed : new FileStatus[0]);
          }

          @Override
          public void putLeafFiles(Path root, FileStatus[] leaves) {}

          @Override
          public void invalidateAll() {}
        };
    return new FileTable(
        new HadoopFsRelation(
            new InMemoryFileIndex(
                files.sparkSession(),
                Scala.seq(table.roots()),
                files.options(),
                scala.Option.empty(),
                listing,
                scala.Option.apply(spec),
                scala.Option.empty()),
            spec.partitionColumns(),
            files.dataSchema(),
            files.bucketSpec(),
            files.fileFormat(),
            files.options(),
            files.sparkSession()));
  }
}
