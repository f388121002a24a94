package dev.plusminus.cli;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.SimpleFileVisitor;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.GlobPattern;
import org.apache.hadoop.fs.Path;

/** A path in a form that is the same however it was spelled, and through whatever local links. */
record Location(String text) {
  static Location of(String given, Configuration configuration) {
    if (given.matches("s3a?://.*")) {
      return new Location(
          new Path(given).toString().replaceFirst("^s3:", "s3a:").replaceFirst("/$", ""));
    }
    try {
      Path path = new Path(given);
      Path qualified = path.getFileSystem(configuration).makeQualified(path);
      return new Location(
          "file".equals(qualified.toUri().getScheme())
              ? new File(qualified.toUri().getPath())
                  .getCanonicalFile()
                  .toURI()
                  .getPath()
                  .replaceFirst("/$", "")
              : qualified.toString());
    } catch (IOException | RuntimeException e) {
      // A path that is at fault gets its own message when it is opened.
      return new Location(given);
    }
  }

  /** The place of a path's own name, which for a link is not that of its file. */
  static Location ofName(String given, Configuration configuration) {
    int slash = given.lastIndexOf('/');
    return new Location(
        of(slash < 0 ? "." : given.substring(0, slash + 1), configuration).text
            + "/"
            + given.substring(slash + 1));
  }

  /** Where the links among the files of a local folder or glob lead. */
  List<Location> linkTargets(Configuration configuration) {
    List<Location> targets = new ArrayList<>();
    // A glob is searched from the last folder before its first special character.
    String root = new File(text).exists() ? text : text.replaceFirst("/[^/]*[*?\\[{].*", "");
    if (!root.startsWith("/") || !new File(root).isDirectory()) {
      return targets;
    }
    try {
      Files.walkFileTree(
          java.nio.file.Path.of(root),
          EnumSet.of(FileVisitOption.FOLLOW_LINKS),
          Integer.MAX_VALUE,
          new SimpleFileVisitor<>() {
            @Override
            public FileVisitResult preVisitDirectory(
                java.nio.file.Path folder, java.nio.file.attribute.BasicFileAttributes attributes) {
              visitFile(folder, attributes);
              boolean mayHoldInput =
                  depth(folder.toString()) < depth(text)
                      || takesIn(new Location(folder.toString()));
              return mayHoldInput ? FileVisitResult.CONTINUE : FileVisitResult.SKIP_SUBTREE;
            }

            @Override
            public FileVisitResult visitFile(
                java.nio.file.Path file, java.nio.file.attribute.BasicFileAttributes attributes) {
              if (Files.isSymbolicLink(file)) {
                String[] below = text.split("/", (int) depth(file.toString()) + 2);
                // A link on the way to a glob's files leads to the rest of that glob.
                boolean onTheWay = depth(file.toString()) < depth(text);
                if (onTheWay
                    ? new Location(
                            text.substring(0, text.length() - below[below.length - 1].length() - 1))
                        .takesIn(new Location(file.toString()))
                    : takesIn(new Location(file.toString()))) {
                  targets.add(
                      new Location(
                          of(file.toString(), configuration).text
                              + (onTheWay ? "/" + below[below.length - 1] : "")));
                }
              }
              return FileVisitResult.CONTINUE;
            }

            @Override
            public FileVisitResult visitFileFailed(java.nio.file.Path file, IOException failure) {
              return FileVisitResult.CONTINUE;
            }
          });
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return targets;
  }

  /** Whether a file at {@code other} is, or would become, a part of this file, folder or glob. */
  boolean takesIn(Location other) {
    for (String part = other.text; !part.equals(text) && !globMatches(part); ) {
      int slash = part.lastIndexOf('/');
      // Spark passes over whatever is below a hidden name.
      if (slash <= 0 || part.substring(slash + 1).matches("\\..*|_[^=]*")) {
        return false;
      }
      part = part.substring(0, slash);
    }
    return true;
  }

  private boolean globMatches(String path) {
    try {
      return depth(path) == depth(text) && new GlobPattern(text).matches(path);
    } catch (RuntimeException e) {
      // An open bracket makes the text no glob.
      return false;
    }
  }

  private static long depth(String path) {
    return path.chars().filter(c -> c == '/').count();
  }
}
