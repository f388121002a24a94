package dev.plusminus.source.parquet;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.PrimitiveType;

/**
 * Reads the least and greatest values in Parquet's statistics. Gives NaN for what it cannot read.
 */
final class StoredNumbers {
  private StoredNumbers() {}

  static double decode(PrimitiveType type, ByteBuffer stored) {
    LogicalTypeAnnotation logical = type.getLogicalTypeAnnotation();
    ByteBuffer bytes = stored.order(ByteOrder.LITTLE_ENDIAN);
    int at = bytes.position();
    if (!bytes.hasRemaining()) {
      return Double.NaN;
    }
    if (logical instanceof LogicalTypeAnnotation.DecimalLogicalTypeAnnotation decimal) {
      BigInteger unscaled =
          switch (type.getPrimitiveTypeName()) {
            case INT32 -> BigInteger.valueOf(bytes.getInt(at));
            case INT64 -> BigInteger.valueOf(bytes.getLong(at));
            default -> {
              byte[] bigEndian = new byte[bytes.remaining()];
              bytes.get(at, bigEndian);
              yield new BigInteger(bigEndian);
            }
          };
      return new BigDecimal(unscaled, decimal.getScale()).doubleValue();
    }
    boolean unsigned =
        logical instanceof LogicalTypeAnnotation.IntLogicalTypeAnnotation whole
            && !whole.isSigned();
    return switch (type.getPrimitiveTypeName()) {
      case DOUBLE -> bytes.getDouble(at);
      case FLOAT -> bytes.getFloat(at);
      case INT32 -> unsigned ? Integer.toUnsignedLong(bytes.getInt(at)) : bytes.getInt(at);
      case INT64 ->
          unsigned
              ? Double.parseDouble(Long.toUnsignedString(bytes.getLong(at)))
              : (double) bytes.getLong(at);
      case BOOLEAN -> bytes.get(at);
      default -> Double.NaN;
    };
  }
}
