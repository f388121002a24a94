package dev.plusminus.plan.weights;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.plusminus.Measure;
import dev.plusminus.PlusMinus;
import dev.plusminus.Request;
import dev.plusminus.TestSpark;
import dev.plusminus.Weights;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Method;
import dev.plusminus.result.Population;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Status;
import dev.plusminus.result.Warning;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** A table of 40 columns. Three share a factor, and the response is 2·c5 − 3·c9 and noise. */
class SparseWeightsTest {
  private static final int COLUMNS = 40;
  @TempDir static Path folder;
  private static Dataset<Row> table;

  @BeforeAll
  static void write() {
    Map<Integer, String> loadings = Map.of(20, " + 6 * f", 21, " - 6 * f", 30, " + 3 * f");
    String[] columns =
        IntStream.range(0, COLUMNS)
            .mapToObj(
                i ->
                    i / 10.0
                        + " + randn("
                        + 100 * (i + 1)
                        + ")"
                        + loadings.getOrDefault(i, "")
                        + " as c"
                        + i)
            .toArray(String[]::new);
    TestSpark.session()
        .range(0, 100_000, 1, 2)
        .selectExpr("randn(7) as f")
        .selectExpr(columns)
        .selectExpr("*", "2 * c5 - 3 * c9 + 0.3 * randn(11) as y")
        .write()
        .option("parquet.page.row.count.limit", 100)
        .option("parquet.enable.dictionary", false)
        .parquet(folder + "/t");
    table = TestSpark.session().read().parquet(folder + "/t");
  }

  private static Request of(Weights weights) {
    return PlusMinus.mean(Measure.projection(weights)).seed(1);
  }

  private static double exact(Map<String, Double> weights) {
    return table
        .selectExpr(
            weights.entrySet().stream()
                .map(weight -> weight.getValue() + " * " + weight.getKey())
                .collect(Collectors.joining(" + ", "avg(", ")")))
        .first()
        .getDouble(0);
  }

  /** At 99.9%, since one run must hold. */
  @ParameterizedTest
  @EnumSource(names = {"BLOCKS", "ROWS"})
  void aSparseComponentFindsTheFactor(Sampling sampling) {
    Estimate result =
        of(Weights.sparsePca(3)).within(0.3).confidence(0.999).sampling(sampling).run(table);

    assertThat(result.sampling()).isEqualTo(sampling);
    assertThat(result.weights()).containsOnlyKeys("c20", "c21", "c30");
    double sign = Math.signum(result.weights().get("c20"));
    Map.of("c20", 2 / 3.0, "c21", -2 / 3.0, "c30", 1 / 3.0)
        .forEach(
            (name, loading) ->
                assertThat(sign * result.weights().get(name)).isCloseTo(loading, within(0.03)));
    assertThat(result.status()).isEqualTo(Status.MET);
    assertThat(exact(result.weights())).isBetween(result.lower(), result.upper());
  }

  /** For independent columns of unit variance, a lasso takes its penalty off each coefficient. */
  @ParameterizedTest
  @EnumSource(names = {"BLOCKS", "ROWS"})
  void aLassoFindsTheResponsesColumns(Sampling sampling) {
    Estimate result =
        of(Weights.lasso("y", 0.5)).within(0.2).confidence(0.999).sampling(sampling).run(table);

    assertThat(result.weights()).containsOnlyKeys("c5", "c9");
    assertThat(result.weights().get("c5")).isCloseTo(1.5, within(0.1));
    assertThat(result.weights().get("c9")).isCloseTo(-2.5, within(0.1));
    assertThat(exact(result.weights())).isBetween(result.lower(), result.upper());
    assertThat(result.warnings()).extracting(Warning::code).contains("intercept-left-out");
  }

  @Test
  void onlyTheChosenColumnsAreRead() {
    Function<Weights, Estimate> run =
        weights -> of(weights).within(1).pilot(600).sampling(Sampling.BLOCKS).run(table);
    Estimate dense = run.apply(Weights.pca());
    Estimate sparse = run.apply(Weights.sparsePca(3));

    // The 32 blocks of the fit have all 41 columns, and then 632 have 3 of them, or all.
    assertThat(sparse.sampleSize()).isEqualTo(dense.sampleSize());
    assertThat(sparse.bytesRead()).isLessThan(dense.bytesRead() / 5);
  }

  /** The scan for the fit reads all 41 columns, and the second one 3. */
  @Test
  void anExactScanReadsThemAloneToo() {
    Estimate result = of(Weights.sparsePca(3)).method(Method.EXACT).run(table);

    assertThat((double) result.bytesRead() / result.tableBytes()).isBetween(0.9, 1.2);
    assertThat(result.estimate()).isCloseTo(exact(result.weights()), within(1e-9));
  }

  /** As a process, the table runs out, and the estimate has all its rows but those of the fit. */
  @ParameterizedTest
  @CsvSource({"BLOCKS, 96800", "ROWS, 99000"})
  void theFittedRowsStayOutOfTheEstimate(Sampling sampling, long rows) {
    Estimate result =
        of(Weights.lasso("y"))
            .within(1e-4)
            .population(Population.PROCESS)
            .sampling(sampling)
            .run(table);

    assertThat(result.weights()).containsOnlyKeys("c5", "c9");
    assertThat(result.rowsSampled()).isEqualTo(rows);
  }

  @Test
  void groupsAndFiltersKeepTheirColumns() {
    Dataset<Row> keyed =
        table.selectExpr("c5", "c9", "c1", "c2", "y", "if(c0 > 0, 'up', 'down') as side");
    Estimate result =
        of(Weights.lasso("y"))
            .where("c1 > -9")
            .groupBy("side")
            .within(0.3)
            .confidence(0.999)
            .sampling(Sampling.BLOCKS)
            .run(keyed);

    assertThat(result.groups())
        .hasSize(2)
        .allSatisfy(
            group -> assertThat(exact(result.weights())).isBetween(group.lower(), group.upper()));
  }

  @Test
  void aLassoTakesAnArrayToo() {
    Estimate result =
        PlusMinus.mean(Measure.column("x").weightedBy(Weights.lasso("y")))
            .method(Method.EXACT)
            .seed(1)
            .run(table.selectExpr("array(c0, c5, c1, c9) as x", "y"));

    assertThat(result.weights()).containsOnlyKeys("1", "3");
    assertThat(result.estimate())
        .isCloseTo(
            exact(Map.of("c5", result.weights().get("1"), "c9", result.weights().get("3"))),
            within(1e-9));
  }

  @Test
  void aFitThatCannotBeMadeSaysWhy() {
    assertThatThrownBy(() -> of(Weights.lasso("y", 100)).within(1).run(table))
        .hasMessageContaining("Lower --penalty");
    assertThatThrownBy(() -> of(Weights.lasso("z")).within(1).run(table))
        .hasMessageContaining("Column \"z\" is not in");
    assertThatThrownBy(() -> Weights.sparsePca(0))
        .hasMessageContaining("--nonzero must be at least 1");
  }
}
