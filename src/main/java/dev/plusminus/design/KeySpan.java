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
 */
public record KeySpan(@Nullable Object low, @Nullable Object high, boolean hasNull, Proof proof)
    implements Serializable {
  public static final KeySpan UNKNOWN = new KeySpan(null, null, false, Proof.NONE);

  /** How far a span can be relied on, from the least. */
  public enum Proof {
    NONE,
    /** It bounds the floating-point numbers, but NaN may be there too. */
    BUT_FOR_NAN,
    /** It bounds them all. It does not tell the two zeros apart, as a function may. */
    BOUNDS,
    /** No other value can be there. */
    FULL
  }

  public boolean isProven() {
    return proof == Proof.FULL;
  }

  /** A partition's one value. */
  public static KeySpan of(@Nullable Object value) {
    return new KeySpan(value, value, value == null, Proof.FULL);
  }

  /** Text is in the order of its code points, as in Parquet. */
  @SuppressWarnings("unchecked") // The values of one column share a comparable class.
  public static int compare(Object first, Object second) {
    return first instanceof String one && second instanceof String other
        ? one.equals(other) ? 0 : Arrays.compareUnsigned(KeyText.bytes(one), KeyText.bytes(other))
        : ((Comparable<Object>) first).compareTo(second);
  }

  /** Whether a value could be there. */
  public boolean mayHold(@Nullable Object value) {
    return !isProven() || seemsToHold(value);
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
    return isProven() && isOneValue() && (low == null || !hasNull);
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
        proof.compareTo(other.proof) < 0 ? proof : other.proof);
  }

  /** The values that are sure to be there. */
  public List<@Nullable Object> shown() {
    List<@Nullable Object> shown =
        new ArrayList<>(Stream.of(low, high).filter(Objects::nonNull).distinct().toList());
    if (hasNull) {
      shown.add(null);
    }
    return shown;
  }
}
