package dev.plusminus.message;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The chain of causes behind a failure. */
public final class Causes {
  private static final int LONGEST_CHAIN = 50;

  private Causes() {}

  public static List<Throwable> chain(Throwable thrown) {
    return Stream.iterate(thrown, Objects::nonNull, Throwable::getCause)
        .limit(LONGEST_CHAIN)
        .toList();
  }

  public static Throwable root(Throwable thrown) {
    List<Throwable> chain = chain(thrown);
    return chain.get(chain.size() - 1);
  }

  public static <T extends Throwable> @Nullable T find(Throwable thrown, Class<T> type) {
    return chain(thrown).stream().filter(type::isInstance).map(type::cast).findFirst().orElse(null);
  }

  /** Whether it was thrown in, or just below, a class whose name has this part. */
  public static boolean isIn(Throwable thrown, String part) {
    return Arrays.stream(thrown.getStackTrace())
        .limit(12)
        .anyMatch(frame -> frame.getClassName().contains(part));
  }

  /** A message without the query plan or the stack that Spark puts after it. */
  public static String firstSentences(Throwable thrown) {
    String message = String.valueOf(thrown.getMessage()).strip().lines().findFirst().orElse("");
    return message
        .replaceFirst("\\s*SQLSTATE: \\w+.*", "")
        .replaceFirst("; line \\d+ pos \\d+;?$", "");
  }
}
