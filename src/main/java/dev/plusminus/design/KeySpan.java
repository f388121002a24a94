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
        ? one.equals(other) ? 0 : Arrays.compareUnsigned(KeyText.bytes(one), KeyText.bytes(other))
        : ((Comparable<Object>) first).compareTo(second);
  }

  /** Whether a value could be there. */
  boolean mayHold(@Nullable Object value) {
    return !isProven || seemsToHold(value);
  }

  /** The same, taking what is not proven at its word. */
  boolean seemsToHold(@Nullable Object value) {
    if (low == null || high == null || value == null) {
      return equals(UNKNOWN) || (value == null && hasNull);
    }
    return low.getClass() != value.getClass()
        || (value instanceof Double number && number.isNaN())
        || (compare(low, value) <= 0 && compare(value, high) <= 0);
  }

  /** Whether it shows one value, perhaps among nulls, or only nulls. */
  public boolean isOneValue() {
    return (low == null || high == null) ? hasNull : compare(low, high) == 0;
  }

  /** Whether each row is sure to have the same value. */
  public boolean isConstant() {
    return isProven && isOneValue() && (low == null || !hasNull);
  }

  /** The least span that holds both. */
  public KeySpan and(KeySpan other) {
    if (equals(UNKNOWN)
        || other.equals(UNKNOWN)
        || (low != null && other.low != null && low.getClass() != other.low.getClass())) {
      return UNKNOWN;
    }
    return new KeySpan(
        low == null || (other.low != null && compare(other.low, low) < 0) ? other.low : low,
        high == null || (other.high != null && compare(other.high, high) > 0) ? other.high : high,
        hasNull || other.hasNull,
        isProven && other.isProven);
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
