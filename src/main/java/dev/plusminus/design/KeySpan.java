package dev.plusminus.design;

import dev.plusminus.stats.KeyText;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What metadata says of one grouping column in some blocks. Values are as a {@link GroupKey} has
 * them.
 *
 * @param low null if there is no value, or none is known
 * @param isProven whether no other value can be there
 */
public record KeySpan(
    @Nullable Object low, @Nullable Object high, boolean hasNull, boolean isProven)
    implements Serializable {
  public static final KeySpan UNKNOWN = new KeySpan(null, null, false, false);

  /** A partition's one value. */
  public static KeySpan of(@Nullable Object value) {
    return new KeySpan(value, value, value == null, true);
  }

  /** Text is in the order of its code points, as in Parquet. */
  @SuppressWarnings("unchecked") // The values of one column share a comparable class.
  public static int compare(Object first, Object second) {
    return first instanceof String one && second instanceof String other
        ? Arrays.compareUnsigned(KeyText.bytes(one), KeyText.bytes(other))
        : ((Comparable<Object>) first).compareTo(second);
  }

  boolean mayHold(@Nullable Object value) {
    if (!isProven || value == null) {
      return !isProven || hasNull;
    }
    return low != null
        && high != null
        && (low.getClass() != value.getClass()
            || (compare(low, value) <= 0 && compare(value, high) <= 0));
  }

  /** The values that are sure to be there. */
  List<@Nullable Object> shown() {
    List<@Nullable Object> shown =
        new ArrayList<>(Stream.of(low, high).filter(Objects::nonNull).distinct().toList());
    if (hasNull) {
      shown.add(null);
    }
    return shown;
  }
}
