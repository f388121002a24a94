package dev.plusminus.message;

import static java.util.Objects.requireNonNull;

/** Recognises Hadoop's failure to find the class of a file system that it knows by name. */
public final class Connectors {
  private Connectors() {}

  public static boolean isMissing(Throwable thrown) {
    return thrown.getCause() instanceof ClassNotFoundException cause
        && String.valueOf(cause.getMessage()).contains("FileSystem");
  }

  public static String advice(Throwable missing) {
    return "The connector for this file system is missing ("
        + requireNonNull(missing.getCause()).getMessage()
        + "). Add its jars with spark-submit's --jars, or with PLUSMINUS_CLASSPATH.";
  }
}
