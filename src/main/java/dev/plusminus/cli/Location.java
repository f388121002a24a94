package dev.plusminus.cli;

import java.io.File;
import java.io.IOException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.GlobPattern;
import org.apache.hadoop.fs.Path;

/** A path in a form that is the same however it was spelled, and through whatever local links. */
record Location(String text) {
  static Location of(String given, Configuration configuration) {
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
