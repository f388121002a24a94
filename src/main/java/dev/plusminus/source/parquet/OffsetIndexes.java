package dev.plusminus.source.parquet;

import static dev.plusminus.source.parquet.CompactThrift.INT;
import static dev.plusminus.source.parquet.CompactThrift.LONG;
import static dev.plusminus.source.parquet.CompactThrift.STRUCT;

import org.apache.parquet.internal.column.columnindex.OffsetIndex;
import org.apache.parquet.internal.column.columnindex.OffsetIndexBuilder;
import org.jspecify.annotations.Nullable;

/** Parses an offset index in the one form that writers give it. */
final class OffsetIndexes {
  private OffsetIndexes() {}

  /** Null for any other form, and for a damaged index, which are left to Parquet's own parser. */
  static @Nullable OffsetIndex parse(byte[] bytes) {
    CompactThrift in = new CompactThrift(bytes);
    int pages = in.list(STRUCT);
    OffsetIndexBuilder builder = OffsetIndexBuilder.getBuilder();
    for (int page = 0; in.isUsual() && page < pages; page++) {
      builder.add(in.field(LONG), (int) in.field(INT), in.field(LONG));
      in.endStruct();
    }
    return in.isUsual() && pages > 0 ? builder.build() : null;
  }
}
