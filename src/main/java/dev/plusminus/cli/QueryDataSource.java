package dev.plusminus.cli;

import dev.plusminus.QueryRequest;
import dev.plusminus.message.Secrets;
import dev.plusminus.message.Suggestions;
import dev.plusminus.result.BadInputException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.sources.DataSourceRegister;
import org.apache.spark.sql.sources.RelationProvider;
import picocli.CommandLine;

/**
 * The data source {@code plusminus}, for Spark SQL, PySpark and Spark Connect. Its options are
 * those of the {@code sql} command. One that takes a name has it after a dot: {@code
 * relative.total}, {@code view.flights}.
 */
public final class QueryDataSource implements RelationProvider, DataSourceRegister {

  @Override
  public String shortName() {
    return "plusminus";
  }

  @Override
  @SuppressWarnings("deprecation") // The replacement for JavaConverters is missing from Scala 2.12.
  public BaseRelation createRelation(
      SQLContext context, scala.collection.immutable.Map<String, String> parameters) {
    Map<String, String> given = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    given.putAll(scala.collection.JavaConverters.mapAsJavaMap(parameters));
    String runColumn =
        Stream.of("run-column", "runColumn")
            .flatMap(key -> Stream.ofNullable(given.remove(key)))
            .reduce((first, second) -> first)
            .orElse(null);
    // A catalog gives each of its tables a path.
    given.remove("path");
    QueryRequest request = parse(given).request(context.sparkSession(), null);
    Dataset<Row> answer = runColumn == null ? request.toDataset() : request.toDataset(runColumn);
    return ((org.apache.spark.sql.execution.datasources.LogicalRelation)
            answer.queryExecution().analyzed())
        .relation();
  }

  private static QueryOptions parse(Map<String, String> given) {
    QueryOptions options = new QueryOptions();
    CommandLine parser = Parsing.configure(new CommandLine(options));
    List<String> known =
        parser.getCommandSpec().options().stream()
            .map(option -> option.longestName().substring(2))
            .toList();
    List<String> arguments = new ArrayList<>();
    given.forEach(
        (key, value) -> {
          String[] parts = key.split("\\.", 2);
          // Spark's own options are in camel case, and it may have lost that.
          String option =
              known.stream()
                  .filter(
                      name ->
                          name.replace("-", "").equalsIgnoreCase(parts[0].replaceAll("[-_]", "")))
                  .findFirst()
                  .orElseThrow(
                      () ->
                          new BadInputException(
                              "\"%s\" is not an option of plusminus. %s",
                              key, Suggestions.forName(parts[0], known)));
          arguments.add("--" + option + "=" + (parts.length == 1 ? "" : parts[1] + "=") + value);
        });
    try {
      parser.parseArgs(arguments.toArray(String[]::new));
    } catch (CommandLine.ParameterException e) {
      throw new BadInputException("%s", Secrets.among(arguments).mask(Parsing.explain(e)));
    }
    return options;
  }
}
