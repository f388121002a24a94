package dev.plusminus.source.parquet;

import org.apache.parquet.internal.column.columnindex.OffsetIndex;
import org.apache.parquet.internal.column.columnindex.OffsetIndexBuilder;
import org.jspecify.annotations.Nullable;

/**
 * Parses an offset index in the one form that writers give it. Planning parses one entry for each
 * page of a table, and Thrift's parser takes each byte through several streams.
 */
final class OffsetIndexes {
  /**
   * In Thrift's compact protocol: the next field, by its type; and the types of a list's elements.
   */
  private static final int NEXT_LIST = 0x19;

  private static final int NEXT_INT = 0x15;
  private static final int NEXT_LONG = 0x16;
  private static final int END = 0;
  private static final int STRUCTS = 0x0c;
  private static final int LONG_LIST = 0x0f;

  private final byte[] bytes;
  private int at;
  private boolean usual = true;

  private OffsetIndexes(byte[] bytes) {
    this.bytes = bytes;
  }

  /** Null for any other form, and for a damaged index, which are left to Parquet's own parser. */
  static @Nullable OffsetIndex parse(byte[] bytes) {
    return new OffsetIndexes(bytes).index();
  }

  private @Nullable OffsetIndex index() {
    expect(NEXT_LIST);
    int header = next();
    usual &= (header & 0x0f) == STRUCTS;
    long pages = header >> 4 == LONG_LIST ? unsigned() : header >> 4;
    OffsetIndexBuilder builder = OffsetIndexBuilder.getBuilder();
    for (long page = 0; usual && page < pages; page++) {
      builder.add(field(NEXT_LONG), (int) field(NEXT_INT), field(NEXT_LONG));
      expect(END);
    }
    return usual && pages > 0 ? builder.build() : null;
  }

  private long field(int header) {
    expect(header);
    long zigzag = unsigned();
    return (zigzag >>> 1) ^ -(zigzag & 1);
  }

  private long unsigned() {
    long value = 0;
    for (int shift = 0, part = 0x80; part >= 0x80; shift += 7) {
      part = next();
      value |= (long) (part & 0x7f) << shift;
    }
    return value;
  }

  private void expect(int value) {
    boolean found = next() == value;
    usual &= found;
  }

  private int next() {
    usual &= at < bytes.length;
    return usual ? bytes[at++] & 0xff : 0;
  }
}
