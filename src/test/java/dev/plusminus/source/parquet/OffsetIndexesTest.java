package dev.plusminus.source.parquet;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.parquet.format.PageLocation;
import org.apache.parquet.format.Util;
import org.apache.parquet.internal.column.columnindex.OffsetIndex;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OffsetIndexesTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 14, 15, 16, 127, 128, 5000})
  void itReadsWhatThriftWroteAndLeavesACutIndexAlone(int count) throws IOException {
    SplittableRandom random = new SplittableRandom(count);
    List<PageLocation> pages =
        IntStream.range(0, count)
            .mapToObj(
                page ->
                    new PageLocation(
                        random.nextLong(1L << (1 + page % 62)),
                        random.nextInt(Integer.MAX_VALUE),
                        3_000_000L * page))
            .toList();
    ByteArrayOutputStream written = new ByteArrayOutputStream();
    Util.writeOffsetIndex(new org.apache.parquet.format.OffsetIndex(pages), written);

    OffsetIndex index = OffsetIndexes.parse(written.toByteArray());

    assertThat(
            IntStream.range(0, index.getPageCount())
                .mapToObj(
                    page ->
                        new PageLocation(
                            index.getOffset(page),
                            index.getCompressedPageSize(page),
                            index.getFirstRowIndex(page))))
        .containsExactlyElementsOf(pages);
    assertThat(OffsetIndexes.parse(Arrays.copyOf(written.toByteArray(), written.size() - 2)))
        .isNull();
  }
}
