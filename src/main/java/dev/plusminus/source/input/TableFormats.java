package dev.plusminus.source.input;

import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Warning;
import dev.plusminus.source.DataFile;
import dev.plusminus.source.FileTable;
import dev.plusminus.storage.InFlight;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Dataset;
import org.jspecify.annotations.Nullable;

/** Recognises the folders of table formats, whose raw files hold rows that were deleted. */
public final class TableFormats {

  private static final int MOST_ROOTS_CHECKED = 20;

  private static final String HINT = "version-hint.text";

  /** No file system allows a longer name. */
  private static final int LONGEST_HINT = 1024;

  private TableFormats() {}

  record Found(String format, Path root) {}

  /** The Delta, Hudi or Iceberg table that a qualified path is, or lies in. */
  static @Nullable Found find(Path path, Configuration configuration, Set<Path> searched) {
    List<Path> folders = new ArrayList<>();
    for (Path folder = path;
        folder != null && searched.add(folder);
        folder = DataFiles.isHidden(folder) ? null : folder.getParent()) {
      folders.add(folder);
    }
    try (InFlight requester = new InFlight(path, configuration)) {
      List<Found> guesses =
          folders.stream()
              .flatMap(
                  folder ->
                      Stream.of("delta", "hudi", "iceberg")
                          .map(format -> new Found(format, folder)))
              .toList();
      int first = requester.all(guesses, guess -> holds(guess, configuration)).indexOf(true);
      return first < 0 ? null : guesses.get(first);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static boolean holds(Found guess, Configuration configuration) {
    try {
      FileSystem files = guess.root().getFileSystem(configuration);
      Path marker =
          new Path(
              guess.root(),
              Map.of("delta", "_delta_log", "hudi", ".hoodie")
                  .getOrDefault(guess.format(), "metadata"));
      return files.exists(marker)
          && (!guess.format().equals("iceberg")
              || files.listStatus(marker, file -> file.getName().contains(".metadata.json")).length
                  > 0);
    } catch (IOException e) {
      // A user may read a table and not the folders above it.
      return false;
    }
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

  /** How to get the connector of a format, for the Spark that is running. */
  public static String connectorAdvice(String format) {
    String spark =
        org.apache.spark.package$.MODULE$.SPARK_VERSION().replaceFirst("(\\d+\\.\\d+).*", "$1");
    String line = spark + (spark.startsWith("3") ? "_2.12" : "_2.13");
    String coordinates =
        switch (format + " " + spark) {
          case "delta 3.5" -> "io.delta:delta-spark_2.12:3.3.3";
          case "delta 4.0", "delta 4.1", "delta 4.2" -> "io.delta:delta-spark_" + line + ":4.4.1";
          case "iceberg 3.5", "iceberg 4.0", "iceberg 4.1" ->
              "org.apache.iceberg:iceberg-spark-runtime-" + line + ":1.12.0";
          default -> null;
        };
    if (format.equals("hudi")) {
      return "Put its connector on Spark's class path.";
    }
    return coordinates != null
        ? "Add its connector to spark-submit: --packages " + coordinates
        : "No connector is known for Spark "
            + spark
            + ". Use Spark 4.1, as jobs/plusminus does when it is given --format "
            + format
            + ".";
  }

  /**
   * What Iceberg can open: a table's folder if that says which metadata is current, and otherwise
   * its latest metadata.
   */
  static Path icebergMetadata(Path table, Configuration configuration, List<Warning> warnings)
      throws IOException {
    FileSystem files = table.getFileSystem(configuration);
    Path folder = new Path(table, "metadata");
    if (!files.exists(folder)) {
      return table;
    }
    if (files.exists(new Path(folder, HINT))) {
      return hinted(table, folder, files);
    }
    TreeMap<BigInteger, List<Path>> versions = new TreeMap<>();
    for (FileStatus file :
        files.listStatus(folder, path -> path.getName().matches("\\d+-.*\\.metadata\\.json"))) {
      versions
          .computeIfAbsent(
              new BigInteger(file.getPath().getName().split("-", 2)[0]),
              version -> new ArrayList<>())
          .add(file.getPath());
    }
    if (versions.isEmpty()) {
      return table;
    }
    List<Path> latest = versions.lastEntry().getValue();
    String advice =
        "Only the table's catalog knows which was committed. To be sure, use --table, or give a"
            + " metadata file as the input.";
    if (latest.size() > 1) {
      throw new BadInputException(
          "%s has several latest metadata files. %s", DataFile.nameOf(table), advice);
    }
    warnings.add(
        new Warning(
            "guessed-metadata",
            "The Iceberg table was read as its latest metadata file has it, "
                + latest.get(0).getName()
                + ". "
                + advice));
    return latest.get(0);
  }

  /**
   * Iceberg's own hint is the N of vN.metadata.json. Other writers give a file's name, or its
   * start.
   */
  private static Path hinted(Path table, Path folder, FileSystem files) throws IOException {
    String hint;
    try (InputStream in = files.open(new Path(folder, HINT))) {
      hint =
          new String(in.readNBytes(LONGEST_HINT), StandardCharsets.UTF_8)
              .replace("\uFEFF", "")
              .strip();
    }
    boolean isNumber = hint.matches("\\d+");
    String name = Pattern.quote(hint.substring(hint.lastIndexOf('/') + 1));
    String pattern =
        (isNumber ? "0*" + name + "(-.*)?" : name) + "((\\.gz)?\\.metadata\\.json(\\.gz)?)?";
    FileStatus[] all = files.listStatus(folder, path -> path.getName().contains(".metadata.json"));
    List<Path> named =
        Arrays.stream(all)
            .map(FileStatus::getPath)
            .filter(path -> path.getName().matches(pattern))
            .toList();
    boolean isIcebergs =
        Arrays.stream(all).anyMatch(file -> file.getPath().getName().matches("v\\d+\\..*"));
    if (isIcebergs && (isNumber || named.size() != 1)) {
      return table;
    }
    if (named.size() != 1) {
      throw new BadInputException(
          "%s does not name one of the metadata files beside it. Mend it, or give a metadata file"
              + " as the input.",
          DataFile.nameOf(new Path(folder, HINT)));
    }
    return named.get(0);
  }

  static String title(String format) {
    return format.substring(0, 1).toUpperCase(Locale.ROOT) + format.substring(1);
  }
}
