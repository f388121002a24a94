package dev.plusminus.plan.weights;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Warning;
import dev.plusminus.source.DataFile;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.feature.PCAModel;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.regression.LinearRegressionModel;
import org.jspecify.annotations.Nullable;

/**
 * The weights of an MLlib model: the first principal component, or a linear model's coefficients.
 */
public final class SavedModel {
  private static final String SUPPORTED =
      "a PCAModel or a LinearRegressionModel, alone or in a pipeline after a VectorAssembler";

  private SavedModel() {}

  static Coefficients read(String location, Configuration configuration) throws IOException {
    Path metadata = new Path(location, "metadata");
    FileSystem files = metadata.getFileSystem(configuration);
    FileStatus[] parts =
        files.exists(metadata)
            ? files.listStatus(metadata, path -> path.getName().startsWith("part-"))
            : new FileStatus[0];
    if (parts.length == 0) {
      throw new BadInputException(
          "The folder %s is not a saved MLlib model. Weights are a CSV file, or %s.",
          DataFile.nameOf(new Path(location)), SUPPORTED);
    }
    String type;
    try (InputStream in = files.open(parts[0].getPath())) {
      type = new ObjectMapper().readTree(in).path("class").asText();
    }
    if (type.equals(PCAModel.class.getName())) {
      return of(PCAModel.load(location));
    }
    if (type.equals(LinearRegressionModel.class.getName())) {
      return of(LinearRegressionModel.load(location));
    }
    if (type.equals(PipelineModel.class.getName())) {
      return of(PipelineModel.load(location));
    }
    throw unsupported(type);
  }

  public static Coefficients of(Transformer model) {
    if (model instanceof PCAModel pca) {
      Vector first = Vectors.dense(Arrays.copyOf(pca.pc().toArray(), pca.pc().numRows()));
      return on(first, pca.isDefined(pca.inputCol()) ? pca.getInputCol() : null, List.of());
    }
    if (model instanceof LinearRegressionModel linear) {
      Warning intercept =
          new Warning(
              "intercept-left-out",
              "This is the mean of w'X alone. For the mean prediction, add the model's intercept, "
                  + linear.intercept()
                  + ".");
      return on(
          linear.coefficients(),
          linear.getFeaturesCol(),
          linear.intercept() == 0 ? List.of() : List.of(intercept));
    }
    if (model instanceof PipelineModel pipeline && pipeline.stages().length == 1) {
      return of(pipeline.stages()[0]);
    }
    if (model instanceof PipelineModel pipeline
        && pipeline.stages().length == 2
        && pipeline.stages()[0] instanceof VectorAssembler assembler) {
      Coefficients last = of(pipeline.stages()[1]);
      if (assembler.getOutputCol().equals(last.column())
          && last.length() == assembler.getInputCols().length) {
        double[] dense = Vectors.sparse(last.length(), last.indices(), last.values()).toArray();
        return new Coefficients(
            List.of(assembler.getInputCols()), new int[0], dense, -1, null, last.warnings());
      }
    }
    throw unsupported(model.getClass().getName());
  }

  private static Coefficients on(Vector weights, @Nullable String column, List<Warning> warnings) {
    Coefficients plain = Coefficients.of(weights);
    return new Coefficients(
        List.of(), plain.indices(), plain.values(), plain.length(), column, warnings);
  }

  private static BadInputException unsupported(String type) {
    return new BadInputException(
        "Weights cannot be taken from this %s. Give %s of plain numeric columns.", type, SUPPORTED);
  }
}
