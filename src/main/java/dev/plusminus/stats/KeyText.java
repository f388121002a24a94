package dev.plusminus.stats;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/**
 * Text as a {@link GroupKey} has it. Spark's text is any bytes, and two texts that are not UTF-8
 * are two keys though they are shown alike. Such a text is kept byte for byte, behind a mark that
 * no decoded text can begin with.
 */
public final class KeyText {
  /** Half of a surrogate pair. */
  private static final char MARK = Character.MIN_HIGH_SURROGATE;

  private KeyText() {}

  public static String of(byte[] bytes) {
    String text = new String(bytes, StandardCharsets.UTF_8);
    return Arrays.equals(text.getBytes(StandardCharsets.UTF_8), bytes)
        ? text
        : MARK + new String(bytes, StandardCharsets.ISO_8859_1);
  }

  public static byte[] bytes(String key) {
    return isMarked(key)
        ? key.substring(1).getBytes(StandardCharsets.ISO_8859_1)
        : key.getBytes(StandardCharsets.UTF_8);
  }

  /** As Spark prints it. */
  public static String shown(String key) {
    return isMarked(key) ? new String(bytes(key), StandardCharsets.UTF_8) : key;
  }

  private static boolean isMarked(String key) {
    return key.length() > 1 && key.charAt(0) == MARK && !Character.isLowSurrogate(key.charAt(1));
  }
}
