package dev.plusminus.source.parquet;

import dev.plusminus.stats.KeyText;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.PrimitiveType;
import org.jspecify.annotations.Nullable;

/** Reads the least and greatest values in Parquet's statistics. */
final class StoredValues {
  private StoredValues() {}

  /**
   * A Long, Double, BigDecimal, Boolean or String; null for what cannot be read. Times are in
   * microseconds.
   */
  static @Nullable Object decode(PrimitiveType type, ByteBuffer stored) {
    LogicalTypeAnnotation logical = type.getLogicalTypeAnnotation();
    ByteBuffer bytes = stored.order(ByteOrder.LITTLE_ENDIAN);
    int at = bytes.position();
    if (logical instanceof LogicalTypeAnnotation.StringLogicalTypeAnnotation) {
      return KeyText.of(copy(bytes));
    }
    if (!bytes.hasRemaining()) {
      return null;
    }
    if (logical instanceof LogicalTypeAnnotation.DecimalLogicalTypeAnnotation decimal) {
      BigInteger unscaled =
          switch (type.getPrimitiveTypeName()) {
            case INT32 -> BigInteger.valueOf(bytes.getInt(at));
            case INT64 -> BigInteger.valueOf(bytes.getLong(at));
            default -> new BigInteger(copy(bytes));
          };
      return new BigDecimal(unscaled, decimal.getScale());
    }
    boolean unsigned =
        logical instanceof LogicalTypeAnnotation.IntLogicalTypeAnnotation whole
            && !whole.isSigned();
    boolean millis =
        logical instanceof LogicalTypeAnnotation.TimestampLogicalTypeAnnotation time
            && time.getUnit() == LogicalTypeAnnotation.TimeUnit.MILLIS;
    return switch (type.getPrimitiveTypeName()) {
      case DOUBLE -> (Object) bytes.getDouble(at);
      case FLOAT -> (Object) (double) bytes.getFloat(at);
      case INT32 ->
          (Object) (unsigned ? Integer.toUnsignedLong(bytes.getInt(at)) : (long) bytes.getInt(at));
      case INT64 ->
          unsigned
              ? new BigDecimal(Long.toUnsignedString(bytes.getLong(at)))
              : (Object) (bytes.getLong(at) * (millis ? 1000 : 1));
      case BOOLEAN -> (Object) (bytes.get(at) != 0);
      default -> null;
    };
  }

  /** The bytes of a number that is stored as an int, a long, a float or a double; otherwise 0. */
  static int width(PrimitiveType type) {
    return switch (type.getPrimitiveTypeName()) {
      case INT32, FLOAT -> Integer.BYTES;
      case INT64, DOUBLE -> Long.BYTES;
      default -> 0;
    };
  }

  private static byte[] copy(ByteBuffer bytes) {
    byte[] copy = new byte[bytes.remaining()];
    bytes.get(bytes.position(), copy);
    return copy;
  }

  /** The same as a figure: NaN for none, and a code for text. */
  static double figure(@Nullable Object value) {
    if (value instanceof Number number) {
      return number.doubleValue();
    }
    return value == null
        ? Double.NaN
        : value instanceof Boolean flag ? (flag ? 1 : 0) : value.hashCode();
  }
}
