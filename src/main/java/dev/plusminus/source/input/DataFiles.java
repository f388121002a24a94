package dev.plusminus.source.input;

import dev.plusminus.result.BadInputException;
import dev.plusminus.source.text.TextFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.jspecify.annotations.Nullable;

/** What an input path names, found without listing all of it. */
final class DataFiles {
  private static final Pattern EXTENSION =
      Pattern.compile(
          "(?i).*\\.(parquet|parq|pq|orc|csv|tsv|tab|json|jsonl|ndjson|avro|xlsx?)(\\.\\w+)?");

  private final FileSystem files;
  private final String label;
  private final List<FileStatus> matches;
  private final boolean literal;

  DataFiles(String location, String label, Configuration configuration) throws IOException {
    this.label = label;
    Path path = new Path(location);
    files = path.getFileSystem(configuration);
    // A file may have brackets or braces in its name, so a path is a glob only if nothing has it.
    literal = files.exists(path);
    FileStatus[] found =
        literal ? new FileStatus[] {files.getFileStatus(path)} : files.globStatus(path);
    if (found == null || found.length == 0) {
      throw new BadInputException("The input %s does not exist.", label);
    }
    matches = List.of(found);
  }

  boolean isLiteral() {
    return literal;
  }

  Path firstMatch() {
    return matches.get(0).getPath();
  }

  /** As Spark decides it. */
  static boolean isHidden(Path path) {
    String name = path.getName();
    return (name.startsWith("_") && !name.contains("="))
        || name.startsWith(".")
        || name.endsWith("._COPYING_");
  }

  /** The first file, by name, that is neither hidden nor empty. */
  FileStatus first() throws IOException {
    FileStatus first = firstOf(matches);
    if (first == null) {
      boolean hidden = matches.size() == 1 && matches.get(0).isFile() && isHidden(firstMatch());
      throw new BadInputException(
          hidden
              ? "Spark skips files whose names begin with _ or a dot, as %s does. Rename it."
              : "The input %s is empty: it has no data.",
          label);
    }
    return first;
  }

  private @Nullable FileStatus firstOf(List<FileStatus> entries) throws IOException {
    // Spark reads no file that stands beside key=value folders.
    Comparator<FileStatus> partitionsFirst =
        Comparator.comparing(entry -> entry.isFile() || !entry.getPath().getName().contains("="));
    for (FileStatus entry :
        entries.stream().sorted(partitionsFirst.thenComparing(FileStatus::getPath)).toList()) {
      if (entry.isFile()) {
        if (entry.getLen() > 0 && !isHidden(entry.getPath())) {
          return entry;
        }
      } else {
        FileStatus inside =
            firstOf(List.of(files.listStatus(entry.getPath(), path -> !isHidden(path))));
        if (inside != null) {
          return inside;
        }
      }
    }
    return null;
  }

  /** Spark's name for a file's format, from its extension or else its first bytes. */
  String formatOf(FileStatus file, Configuration configuration) throws IOException {
    Matcher extension = EXTENSION.matcher(file.getPath().getName());
    if (extension.matches()) {
      return switch (extension.group(1).toLowerCase(Locale.ROOT)) {
        case "parquet", "parq", "pq" -> "parquet";
        case "orc" -> "orc";
        case "avro" -> "avro";
        case "json", "jsonl", "ndjson" -> "json";
        default -> "csv";
      };
    }
    try (InputStream in = files.open(file.getPath())) {
      String magic = new String(in.readNBytes(4), StandardCharsets.ISO_8859_1);
      if (magic.equals("PAR1") || magic.matches("ORC[^\\w,;\\t ]")) {
        return magic.equals("PAR1") ? "parquet" : "orc";
      }
    }
    return new TextFile(file.getPath(), configuration, null).looksLikeJson() ? "json" : "csv";
  }
}
