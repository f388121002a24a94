package dev.plusminus.cli;

import dev.plusminus.Weights;
import dev.plusminus.result.BadInputException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that give a projection its weights. */
final class WeightOptions {
  @Option(
      names = "--weights",
      paramLabel = "W",
      description =
          "The measure w'X: a CSV file of column,weight; with --column, one of index,weight; a"
              + " saved MLlib model; pca; or lasso.")
  @Nullable String weights;

  @Option(
      names = "--nonzero",
      paramLabel = "K",
      description = "pca: a sparse component, with at most K weights that are not 0.")
  @Nullable Integer nonzero;

  @Option(
      names = "--response",
      paramLabel = "NAME",
      description = "lasso: the column that the weights are to explain.")
  @Nullable String response;

  @Option(
      names = "--penalty",
      paramLabel = "L",
      description = "lasso: a larger penalty keeps fewer columns. Chosen when absent.")
  @Nullable Double penalty;

  /** Without a response, "lasso" is the path of a file or a saved model. */
  @Nullable Weights weights() {
    if (nonzero != null && !"pca".equals(weights)) {
      throw new BadInputException("--nonzero is for --weights pca.");
    }
    if ((response != null || penalty != null) && !"lasso".equals(weights)) {
      throw new BadInputException("--response and --penalty are for --weights lasso.");
    }
    if (response != null) {
      return penalty == null ? Weights.lasso(response) : Weights.lasso(response, penalty);
    }
    if (penalty != null) {
      throw new BadInputException("--weights lasso needs --response NAME: the column to explain.");
    }
    if ("pca".equals(weights)) {
      return nonzero == null ? Weights.pca() : Weights.sparsePca(nonzero);
    }
    return weights == null ? null : Weights.read(weights);
  }
}
