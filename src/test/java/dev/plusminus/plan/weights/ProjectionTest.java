package dev.plusminus.plan.weights;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.plusminus.Coverage;
import dev.plusminus.Measure;
import dev.plusminus.PlusMinus;
import dev.plusminus.Slow;
import dev.plusminus.TestSpark;
import dev.plusminus.Weights;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Method;
import dev.plusminus.result.Population;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Warning;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.feature.PCA;
import org.apache.spark.ml.feature.PCAModel;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.regression.LinearRegression;
import org.apache.spark.ml.regression.LinearRegressionModel;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class ProjectionTest {
  private static final SparkSession SPARK = TestSpark.session();

  /** By DuckDB 2.0. */
  private static final double INK = -0.057102541016406584;

  @TempDir Path folder;

  private Dataset<Row> stored(Dataset<Row> data) {
    String path = folder + "/" + UUID.randomUUID();
    data.write()
        .option("parquet.page.row.count.limit", 10)
        .option("parquet.page.size.row.check.min", 1)
        .parquet(path);
    return SPARK.read().parquet(path);
  }

  private static Column vectors(UDF1<Long, Vector> of) {
    return functions.udf(of, SQLDataTypes.VectorType()).apply(functions.col("id"));
  }

  /** Draws every unit through a sampler, which a process never replaces with Spark's own scan. */
  private static Estimate drawAll(Measure measure, Sampling sampling, Dataset<Row> data) {
    Estimate all =
        PlusMinus.mean(measure)
            .within(1e-9)
            .pilot(1_000_000)
            .population(Population.PROCESS)
            .sampling(sampling)
            .run(data);
    assertThat(all.sampling()).isEqualTo(sampling);
    return all;
  }

  @ParameterizedTest
  @EnumSource(names = {"ROWS", "BLOCKS"})
  void theFashionSampleHasItsKnownProjection(Sampling sampling) {
    Measure ink =
        Measure.column("pixels").weightedBy(Weights.read("data-samples/fashion-weights.csv"));
    assertThat(drawAll(ink, sampling, SPARK.read().parquet("data-samples/fashion")).estimate())
        .isCloseTo(INK, within(1e-13));
  }

  @ParameterizedTest
  @EnumSource(names = {"ROWS", "BLOCKS"})
  void denseAndSparseVectorsOfAMillionDimensionsWork(Sampling sampling) {
    int size = 1_000_000;
    Dataset<Row> data =
        stored(
            SPARK
                .range(0, 1000, 1, 2)
                .select(
                    vectors(
                            id ->
                                id == 7
                                    ? null
                                    : id == 0
                                        ? Vectors.dense(new double[size])
                                        : Vectors.sparse(
                                            size,
                                            new int[] {(int) (id % 2), size - 1},
                                            new double[] {1, (double) id}))
                        .as("v")));
    double[] weights = new double[size];
    Arrays.setAll(weights, i -> i == 1 ? 10 : i == size - 1 ? 2 : i == 0 ? 0 : 1);
    Estimate all = drawAll(Measure.column("v").weightedBy(Weights.of(weights)), sampling, data);
    assertThat(all.estimate()).isCloseTo((10 * 499 + 2 * (499_500 - 7)) / 999.0, within(1e-9));
    assertThat(all.rowsSkipped()).isEqualTo(1);
  }

  @Test
  @Slow
  void fiveThousandNamedColumnsWorkAndOnlyWeightedOnesAreRead() throws IOException {
    int width = 5000;
    StructType schema =
        DataTypes.createStructType(
            IntStream.range(0, width)
                .mapToObj(i -> DataTypes.createStructField("c." + i, DataTypes.IntegerType, true))
                .toList());
    JavaRDD<Row> rows =
        SPARK
            .range(0, 100, 1, 1)
            .toJavaRDD()
            .map(
                id ->
                    RowFactory.create(
                        IntStream.range(0, width).mapToObj(i -> (int) (id + i)).toArray()));
    Dataset<Row> data = stored(SPARK.createDataFrame(rows, schema));
    Measure all =
        Measure.projection(
            Weights.of(
                IntStream.range(0, width)
                    .boxed()
                    .collect(Collectors.toMap(i -> "c." + i, i -> 1.0 / width))));
    Estimate byBlocks = drawAll(all, Sampling.BLOCKS, data);
    assertThat(byBlocks.estimate()).isCloseTo(49.5 + 2499.5, within(1e-8));
    assertThat(drawAll(all, Sampling.ROWS, data).estimate()).isCloseTo(49.5 + 2499.5, within(1e-8));
    Measure one =
        Measure.projection(
            Weights.of(
                IntStream.range(0, width)
                    .boxed()
                    .collect(Collectors.toMap(i -> "c." + i, i -> i == 9 ? 1.0 : 0))));
    assertThat(drawAll(one, Sampling.BLOCKS, data).bytesRead())
        .isLessThan(byBlocks.bytesRead() / 500);
  }

  @Test
  void aRowIsSkippedOnlyIfItLacksAValueWithWeight() {
    Dataset<Row> data =
        SPARK.sql(
            "select * from values (array(1, null, 3)), (array(null, 5, 6)), (array(3, 1, 5)) as"
                + " t(v)");
    Estimate estimate =
        PlusMinus.mean(Measure.column("v").weightedBy(Weights.of(1, 0, 2))).within(1).run(data);
    assertThat(estimate.estimate()).isEqualTo(10);
    assertThat(estimate.rowsSkipped()).isEqualTo(1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "index,weight/0,1/1,1 | v | length 2, but a row of v has 3",
        "index,weight/0,1/7,1 | v | index 7",
        "index,weight/0,1/0,2 | v | more than one weight",
        "index,weight/-1,1 | v | count from 0",
        "index,weight/0,1 | | --column",
        "column,weight/x,1/yy,2 | | Did you mean \"y\"?",
        "column,weight/x,1/y,lots | | \"lots\"",
        "column,weight/x,1/y, | | finite weight",
        "column,weight/x,0 | | all zero",
        "column,weight/x,1 | v | leave out --column",
        "name,value/x,1 | | must have the header"
      })
  void badWeightsAreRefused(String lines, String column, String message) throws IOException {
    Weights weights =
        Weights.read(
            Files.writeString(folder.resolve("w.csv"), lines.replace('/', '\n')).toString());
    Measure measure =
        column == null ? Measure.projection(weights) : Measure.column(column).weightedBy(weights);
    assertThatThrownBy(
            () ->
                PlusMinus.mean(measure)
                    .within(1)
                    .run(SPARK.sql("select array(1, 2, 3) as v, 1 as x, 2 as y")))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message)
        .hasMessageNotContaining("--option");
  }

  @Test
  void aWeightsFileMayComeFromASpreadsheet() throws IOException {
    Path file =
        Files.write(
            folder.resolve("w.csv"),
            "My weights;\r\n;\r\n Weight ;Column\r\n0,5; X \r\n-1,25;NA\r\n"
                .getBytes(StandardCharsets.UTF_16));
    assertThat(
            PlusMinus.mean(Measure.projection(Weights.read(file.toString())))
                .within(1)
                .run(SPARK.sql("select 2 as x, 4 as NA"))
                .estimate())
        .isEqualTo(-4);
  }

  private Dataset<Row> correlated() {
    Dataset<Row> named =
        SPARK
            .range(0, 8000, 1, 2)
            .selectExpr("randn(1) as z")
            .selectExpr(
                "5 + 3 * z + randn(12) as a", "2 - 2 * z + randn(23) as b", "randn(34) as c");
    return stored(
        new VectorAssembler()
            .setInputCols(new String[] {"a", "b", "c"})
            .setOutputCol("features")
            .transform(named));
  }

  private static double projectedMean(Dataset<Row> data, double... weights) {
    Row means = data.selectExpr("avg(a)", "avg(b)", "avg(c)").first();
    return IntStream.range(0, 3).mapToDouble(i -> weights[i] * means.getDouble(i)).sum();
  }

  @Test
  void savedModelsGiveTheirWeights() throws IOException {
    Dataset<Row> data = correlated().withColumn("label", functions.expr("7 + 2 * a - b"));
    ToDoubleFunction<String> of =
        name ->
            PlusMinus.mean(Measure.projection(Weights.read(folder + "/" + name)))
                .method(Method.EXACT)
                .run(data)
                .estimate();
    PCAModel pca = new PCA().setInputCol("features").setK(2).fit(data);
    pca.save(folder + "/pca");
    assertThat(of.applyAsDouble("pca"))
        .isCloseTo(
            projectedMean(data, pca.pc().apply(0, 0), pca.pc().apply(1, 0), pca.pc().apply(2, 0)),
            within(1e-10));
    LinearRegressionModel lasso =
        new LinearRegression().setElasticNetParam(1).setRegParam(0.1).fit(data);
    lasso.save(folder + "/lasso");
    assertThat(of.applyAsDouble("lasso"))
        .isCloseTo(projectedMean(data, lasso.coefficients().toArray()), within(1e-10));
    VectorAssembler assembler =
        new VectorAssembler().setInputCols(new String[] {"a", "b", "c"}).setOutputCol("features");
    Weights piped =
        Weights.ofModel(
            new Pipeline()
                .setStages(new PipelineStage[] {assembler, lasso})
                .fit(data.drop("features")));
    Estimate named =
        PlusMinus.mean(Measure.projection(piped)).method(Method.EXACT).run(data.drop("features"));
    assertThat(named.estimate()).isCloseTo(of.applyAsDouble("lasso"), within(1e-10));
    assertThat(Coverage.codes(named)).containsExactly("intercept-left-out");
  }

  @ParameterizedTest
  @EnumSource(names = {"ROWS", "HEAD", "BLOCKS"})
  void fittedWeightsAreMllibsFirstComponentAndTheirRowsAreKeptApart(Sampling sampling) {
    Dataset<Row> data = correlated();
    Measure first = Measure.column("features").weightedBy(Weights.pca());
    Estimate estimate = PlusMinus.mean(first).within(0.3).sampling(sampling).seed(1).run(data);
    double[] fitted = estimate.weights().values().stream().mapToDouble(weight -> weight).toArray();
    double[] mllib = new PCA().setInputCol("features").setK(1).fit(data).pc().toArray();
    assertThat(Math.abs(Vectors.dense(fitted).dot(Vectors.dense(mllib))))
        .isCloseTo(1, within(0.002));
    assertThat(estimate.estimate()).isCloseTo(projectedMean(data, fitted), within(0.6));
    assertThat(drawAll(first, sampling, data).rowsSampled()).isEqualTo(7000);
    Estimate exact = PlusMinus.mean(first).within(1e-9).sampling(sampling).seed(1).run(data);
    assertThat(exact.estimate()).isCloseTo(projectedMean(data, fitted), within(1e-10));
  }

  @Test
  void pagesOfNamedColumnsGiveSparksOwnSum(@TempDir Path folder) {
    TestSpark.session()
        .range(0, 5000, 1, 1)
        .selectExpr(
            "if(id % 7 = 0, null, id) as a",
            "cast(if(id % 11 = 0, double('nan'), id / 3) as float) as b",
            "cast(id / 7 as decimal(9, 2)) as c",
            "if(id = 4001, double('inf'), 0) as d",
            "if(id = 4001, double('inf'), 0) as e")
        .write()
        .option("parquet.page.row.count.limit", 100)
        .parquet(folder + "/t");
    Dataset<Row> table = TestSpark.session().read().parquet(folder + "/t");
    Function<Map<String, Double>, Estimate> census =
        weights ->
            PlusMinus.mean(Measure.projection(Weights.of(weights)))
                .within(1e-9)
                .sampling(Sampling.BLOCKS)
                .population(Population.PROCESS)
                .run(table);
    Row expected =
        table.where("not isnan(b)").selectExpr("avg(2d * a - b + 3d * c)", "count(a)").first();

    Estimate result = census.apply(Map.of("a", 2.0, "b", -1.0, "c", 3.0));

    assertThat(result.sampling()).isEqualTo(Sampling.BLOCKS);
    assertThat(result.estimate()).isCloseTo(expected.getDouble(0), within(1e-8));
    assertThat(result.rowsSampled()).isEqualTo(expected.getLong(1));
    assertThat(result.warnings()).extracting(Warning::code).contains("nan");
    assertThatThrownBy(() -> census.apply(Map.of("d", 1.0, "e", -1.0)))
        .hasMessageContaining("infinite");
  }
}
