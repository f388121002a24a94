package dev.plusminus.spark;

import static java.util.Objects.requireNonNull;

import dev.plusminus.message.Causes;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Whether this Spark has turned out to lack an internal that we call, as a vendor's build may. That
 * lasts as long as the JVM does.
 */
public final class Internals {
  private static volatile @Nullable String missing;

  private Internals() {}

  /** The reason to give for keeping to Spark's own scan. */
  public static Optional<String> missing() {
    return Optional.ofNullable(missing);
  }

  /**
   * Notes a failure of our own code to link with Spark. False for any other, and if one was known.
   */
  public static boolean noteIfMissing(Throwable thrown) {
    LinkageError error = Causes.find(thrown, LinkageError.class);
    boolean ours =
        missing == null
            && error != null
            && String.valueOf(error.getMessage())
                .matches("(?s).*org[./]apache[./](spark|parquet).*")
            && Arrays.stream(error.getStackTrace())
                .map(StackTraceElement::getClassName)
                .dropWhile(name -> name.matches("(java|jdk|sun)\\..*"))
                .limit(1)
                .anyMatch(name -> name.startsWith("dev.plusminus."));
    if (ours) {
      missing =
          "this build of Spark lacks an internal that blocks need: "
              + Causes.firstSentences(requireNonNull(error));
    }
    return ours;
  }
}
