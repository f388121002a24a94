package dev.plusminus.source.parquet;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.apache.parquet.format.BoundaryOrder;
import org.apache.parquet.format.ColumnIndex;
import org.apache.parquet.format.Util;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Types;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PageStatisticsTest {
  private static final PrimitiveType DOUBLES = Types.optional(PrimitiveTypeName.DOUBLE).named("x");

  /** A null stands for a page without values. */
  private static byte[] written(List<Double> lows, List<Double> highs, List<Long> nulls)
      throws IOException {
    ColumnIndex index =
        new ColumnIndex(
            lows.stream().map(low -> low == null).toList(),
            stored(lows),
            stored(highs),
            BoundaryOrder.UNORDERED);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    Util.writeColumnIndex(index.setNull_counts(nulls), bytes);
    return bytes.toByteArray();
  }

  private static List<ByteBuffer> stored(List<Double> values) {
    return values.stream()
        .map(
            value ->
                value == null
                    ? ByteBuffer.allocate(0)
                    : ByteBuffer.allocate(8).order(ByteOrder.LITTLE_ENDIAN).putDouble(0, value))
        .toList();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 14, 15, 128, 300})
  void itReadsWhatThriftWroteAndLeavesACutIndexAlone(int pages) throws IOException {
    SplittableRandom random = new SplittableRandom(pages);
    List<Double> lows = new ArrayList<>();
    List<Double> highs = new ArrayList<>();
    for (int page = 0; page < pages; page++) {
      lows.add(page % 5 == 3 ? null : (Double) random.nextDouble(-1, 0));
      highs.add(page % 5 == 3 ? null : (Double) random.nextDouble(1e9));
    }
    List<Long> nulls = random.longs(pages, 0, 1L << 40).boxed().toList();
    byte[] bytes = written(lows, highs, nulls);

    PageStatistics read = PageStatistics.parse(DOUBLES, bytes);

    assertThat(read.lows).containsExactlyElementsOf(lows);
    assertThat(read.highs).containsExactlyElementsOf(highs);
    assertThat(Arrays.stream(read.nulls)).containsExactlyElementsOf(nulls);
    for (int length = 0; length < bytes.length - 1; length++) {
      assertThat(PageStatistics.parse(DOUBLES, Arrays.copyOf(bytes, length))).isNull();
    }
  }

  @Test
  void anUnusualIndexIsLeftToParquet() throws IOException {
    List<Double> one = List.of(1.0);
    List<Long> none = List.of(0L);
    assertThat(PageStatistics.parse(DOUBLES, written(one, one, null))).isNull();
    assertThat(PageStatistics.parse(DOUBLES, written(one, List.of(Double.NaN), none))).isNull();
    assertThat(PageStatistics.parse(DOUBLES, written(one, List.of(1.0, 2.0), none))).isNull();
    assertThat(
            PageStatistics.parse(
                Types.optional(PrimitiveTypeName.FLOAT).named("x"), written(one, one, none)))
        .isNull();
  }
}
