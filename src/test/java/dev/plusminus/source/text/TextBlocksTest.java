package dev.plusminus.source.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.plusminus.Coverage;
import dev.plusminus.PlusMinus;
import dev.plusminus.Request;
import dev.plusminus.Source;
import dev.plusminus.TestSpark;
import dev.plusminus.result.Audit;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Status;
import dev.plusminus.stats.Seeds;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Text that is large enough to be sampled by byte ranges. */
class TextBlocksTest {
  @TempDir Path folder;

  private static boolean isLarge(int row) {
    return Seeds.uniform(1, row) < 0.3 + 0.4 * row / 100_000;
  }

  /** Nine megabytes, in which large values have long records and grow commoner. */
  private Path large(String format, IntFunction<String> extra) throws IOException {
    Path file = folder.resolve("large." + format);
    try (Writer out = Files.newBufferedWriter(file)) {
      out.write(format.equals("csv") ? "x,pad\n" : "");
      for (int row = 0; row < 100_000; row++) {
        int x = isLarge(row) ? 10 : 0;
        out.write(
            (format.equals("csv")
                    ? x + "," + "p".repeat(18 * x)
                    : "{\"x\":" + x + ",\"pad\":\"" + "p".repeat(16 * x) + "\"}")
                + "\r\n"
                + extra.apply(row));
      }
    }
    return file;
  }

  @ParameterizedTest
  @ValueSource(strings = {"csv", "json"})
  void recordsWhoseLengthGoesWithTheirValueDoNotBiasBlocks(String format) throws IOException {
    Source source = Source.path(large(format, row -> "").toString());
    Request request = PlusMinus.mean("x").within(0.3).seed(1);
    Audit audit = request.audit(1000, TestSpark.session(), source);
    assertThat(audit.exact())
        .isCloseTo(
            IntStream.range(0, 100_000).filter(row -> isLarge(row)).count() / 1e4, within(1e-10));
    Coverage.assertAtLeast(audit.coverage(), 0.95, 1000);
    Estimate estimate = request.run(TestSpark.session(), source);
    assertThat(estimate.sampling()).isEqualTo(Sampling.BLOCKS);
    assertThat(estimate.bytesRead())
        .isBetween(4096 * estimate.sampleSize(), estimate.tableBytes() / 2);
  }

  @Test
  void quotedLineBreaksInTheBytesReadSendTheEstimateToRows() throws IOException {
    Path file = large("csv", row -> row > 50_000 && row % 50 == 0 ? "0,\"a\n1000,b\nc\"\n" : "");
    Request request = PlusMinus.mean("x").within(0.3).seed(1);
    Estimate strict = request.run(TestSpark.session(), Source.path(file.toString()));
    assertThat(strict.sampling()).isEqualTo(Sampling.ROWS);
    assertThat(strict.samplingReason()).contains("line breaks");
    assertThat(strict.estimate()).isCloseTo(5, within(0.6));
    Estimate bySpark =
        request.run(
            TestSpark.session()
                .read()
                .option("header", true)
                .schema("x double, pad string")
                .csv(file.toString()));
    assertThat(bySpark.sampling()).isEqualTo(Sampling.ROWS);
    assertThat(Coverage.codes(bySpark)).contains("quoted-line-breaks");
  }

  @Test
  void theCapOnRowsCountsRowsAndNotBytes() throws IOException {
    Source source = Source.path(large("csv", row -> "").toString());
    Request request = PlusMinus.mean("x").seed(1).maxRows(20_000);
    Estimate met = request.within(0.5).run(TestSpark.session(), source);
    assertThat(met.sampling()).isEqualTo(Sampling.BLOCKS);
    assertThat(met.status()).isEqualTo(Status.MET);
    assertThat(request.within(0.01).run(TestSpark.session(), source).rowsSampled())
        .isBetween(19_800L, 20_000L);
  }
}
