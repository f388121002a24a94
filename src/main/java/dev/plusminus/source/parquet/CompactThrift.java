package dev.plusminus.source.parquet;

import java.nio.ByteBuffer;

/**
 * Reads fields in Thrift's compact protocol, where each follows the last by number. Planning parses
 * an entry for each page of a table, and Thrift's own parser takes each byte through several
 * streams. Nothing here throws: after anything unexpected, {@link #isUsual} is false.
 */
final class CompactThrift {
  static final int TRUE = 1;
  static final int FALSE = 2;
  static final int INT = 5;
  static final int LONG = 6;
  static final int BINARY = 8;
  static final int STRUCT = 12;

  private static final int LIST = 9;
  private static final int NEXT_FIELD = 0x10;
  private static final int LONG_LIST = 0x0f;

  private final byte[] bytes;
  private final ByteBuffer view;
  private int at;
  private boolean usual = true;

  CompactThrift(byte[] bytes) {
    this.bytes = bytes;
    this.view = ByteBuffer.wrap(bytes);
  }

  boolean isUsual() {
    return usual;
  }

  void expect(boolean found) {
    usual &= found;
  }

  /** Begins a field that is a list of some type, and gives its length. */
  int list(int type) {
    expect(next() == (NEXT_FIELD | LIST));
    int header = next();
    // Writers name a list of flags by either value.
    expect((header & 0x0f) == type || (type == TRUE && (header & 0x0f) == FALSE));
    long length = header >> 4 == LONG_LIST ? unsigned() : header >> 4;
    expect(length >= 0 && length <= bytes.length - at);
    return usual ? (int) length : 0;
  }

  /** A field that is an {@link #INT} or a {@link #LONG}. */
  long field(int type) {
    expect(next() == (NEXT_FIELD | type));
    return number();
  }

  void endStruct() {
    expect(next() == 0);
  }

  boolean flag() {
    return next() == TRUE;
  }

  long number() {
    long zigzag = unsigned();
    return (zigzag >>> 1) ^ -(zigzag & 1);
  }

  /** The buffer is valid until the next call. */
  ByteBuffer binary() {
    long length = unsigned();
    expect(length >= 0 && length <= bytes.length - at);
    int from = at;
    at += usual ? (int) length : 0;
    return view.limit(at).position(from);
  }

  private long unsigned() {
    long value = 0;
    for (int shift = 0, part = 0x80; part >= 0x80; shift += 7) {
      part = next();
      value |= (long) (part & 0x7f) << shift;
    }
    return value;
  }

  private int next() {
    usual &= at < bytes.length;
    return usual ? bytes[at++] & 0xff : 0;
  }
}
