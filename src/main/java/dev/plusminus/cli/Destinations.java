package dev.plusminus.cli;

import dev.plusminus.report.Output;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Failure;
import dev.plusminus.result.Result;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The files that a command writes. Results that name the same file all go into it, in order. */
final class Destinations {
  private final Session session;
  private final Map<String, List<Result>> outputs = new LinkedHashMap<>();
  private final Map<String, List<Result>> reports = new LinkedHashMap<>();
  private final Map<String, List<String>> commands = new HashMap<>();

  /** Every path that the command is known to read. */
  private final Set<String> read = new HashSet<>();

  Destinations(Session session) {
    this.session = session;
  }

  /** Refuses paths that cannot be written, or that are among the files being read. */
  void check(OutputOptions options, List<String> inputs) {
    read.addAll(inputs);
    List<String> taken = new ArrayList<>(read);
    for (String path :
        Stream.of(options.output, options.report, options.history)
            .filter(Objects::nonNull)
            .toList()) {
      if (!path.isBlank() && taken.stream().anyMatch(other -> session.isSameFile(path, other))) {
        throw new BadInputException(
            "%s would be overwritten, but it is also an input or another output. Write to a path of"
                + " its own.",
            path);
      }
      taken.add(path);
    }
    Stream.of(options.output, options.report)
        .filter(Objects::nonNull)
        .forEach(path -> at(path).checkFile());
    if (options.history != null) {
      at(options.history).checkHistory();
    }
  }

  /**
   * Keeps a result for the files that any of these options name, and adds it to their histories
   * now.
   */
  void add(Result result, String command, OutputOptions... all) {
    named(all, options -> options.output)
        .forEach(path -> outputs.computeIfAbsent(path, p -> new ArrayList<>()).add(result));
    for (String path : named(all, options -> options.report)) {
      reports.computeIfAbsent(path, p -> new ArrayList<>()).add(result);
      commands.computeIfAbsent(path, p -> new ArrayList<>()).add(command);
    }
    if (result instanceof Estimate estimate) {
      String runKey =
          named(all, options -> options.runKey).stream()
              .findFirst()
              .orElse(Long.toString(estimate.seed()));
      named(all, options -> options.history)
          .forEach(path -> at(path).addToHistory(estimate, runKey));
    }
  }

  private static List<String> named(
      OutputOptions[] all, Function<OutputOptions, @Nullable String> option) {
    return Arrays.stream(all)
        .flatMap(options -> Stream.ofNullable(option.apply(options)))
        .distinct()
        .toList();
  }

  /** A file for which every entry failed is left as it was. */
  void write() {
    outputs.forEach(
        (path, results) -> {
          if (hasAnswer(results)) {
            at(path).writeJson(results);
          }
        });
    reports.forEach(
        (path, results) -> {
          if (hasAnswer(results)) {
            at(path).writeReport(results, commands.getOrDefault(path, List.of()));
          }
        });
  }

  private static boolean hasAnswer(List<Result> results) {
    return results.stream().anyMatch(result -> !(result instanceof Failure));
  }

  private Output at(String path) {
    return Output.at(path, session.files());
  }
}
