package dev.plusminus.cli;

import static java.util.Objects.requireNonNull;

import dev.plusminus.report.Output;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Failure;
import dev.plusminus.result.QueryResult;
import dev.plusminus.result.Result;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;

/** The files that a command writes. Results that name the same file all go into it, in order. */
final class Destinations {
  private final Session session;
  private final Map<Location, Target> targets = new LinkedHashMap<>();

  /** Every path that the command is known to read, as the user spelled it. */
  private final Map<Location, String> read = new LinkedHashMap<>();

  /** Those of them that have been searched for links. */
  private final Set<Location> searched = new HashSet<>();

  private enum Use {
    OUTPUT,
    REPORT,
    HISTORY
  }

  /** A file, with the results that it is to hold and the commands that repeat them. */
  private record Target(Use use, Output output, List<Result> results, List<String> commands) {}

  private record Row(Location history, String name, String runKey) {}

  /** The command behind each row that was added to a history. */
  private final Map<Row, String> rows = new HashMap<>();

  /** Why some outputs could not be written. The others are written all the same. */
  private final Set<String> failures = new LinkedHashSet<>();

  Destinations(Session session) {
    this.session = session;
  }

  private static Map<Use, String> paths(OutputOptions options) {
    Map<Use, String> paths = new EnumMap<>(Use.class);
    Optional.ofNullable(options.output).ifPresent(path -> paths.put(Use.OUTPUT, path));
    Optional.ofNullable(options.report).ifPresent(path -> paths.put(Use.REPORT, path));
    Optional.ofNullable(options.history).ifPresent(path -> paths.put(Use.HISTORY, path));
    return paths;
  }

  /**
   * Refuses paths that cannot be written, or whose writing would change an input or another output.
   */
  void check(OutputOptions options, List<String> inputs, Map<String, String> storeSettings) {
    inputs.stream()
        .filter(input -> !input.isBlank())
        .forEach(input -> read.put(locate(input), input));
    paths(options).forEach((use, path) -> check(use, path, storeSettings));
  }

  private void check(Use use, String path, Map<String, String> storeSettings) {
    Configuration files = new Configuration(session.files());
    storeSettings.forEach(files::set);
    Output output = Output.at(path, files);
    for (Location input : List.copyOf(read.keySet())) {
      if (searched.add(input)) {
        String spelled = requireNonNull(read.get(input));
        List<Location> linked = input.linkTargets(files);
        linked.forEach(target -> read.putIfAbsent(target, spelled));
        searched.addAll(linked);
      }
    }
    Location location = locate(path);
    read.forEach(
        (input, spelled) -> {
          if (input.takesIn(location) || input.takesIn(Location.ofName(path, session.files()))) {
            throw new BadInputException(
                input.equals(location)
                    ? "%s would be overwritten, but it is also an input. Write to a path of its"
                        + " own."
                    : "%s would be a file of the input %s. Write to a path outside it.",
                path,
                spelled);
          }
        });
    if (use == Use.HISTORY) {
      output.checkHistory();
    } else {
      output.checkFile();
    }
    Target target =
        targets.computeIfAbsent(
            location, l -> new Target(use, output, new ArrayList<>(), new ArrayList<>()));
    if (target.use() != use) {
      throw new BadInputException(
          "%s is named for two kinds of output. Give each a path of its own.", path);
    }
  }

  /**
   * Adds a result to the histories that any of these options name, and keeps it for their files.
   */
  void add(Result result, String command, OutputOptions... all) {
    List<Location> named =
        Arrays.stream(all)
            .flatMap(options -> paths(options).values().stream())
            .map(this::locate)
            .distinct()
            .toList();
    for (Location location : named) {
      if (target(location).use() == Use.HISTORY && AnsweringCommand.runOf(result).isPresent()) {
        Estimate estimate = AnsweringCommand.runOf(result).get();
        String runKey =
            Arrays.stream(all)
                .flatMap(options -> Stream.ofNullable(options.runKey))
                .findFirst()
                .orElse(Long.toString(estimate.seed()));
        claimRow(location, estimate, runKey, command);
        if (result instanceof QueryResult query) {
          attempt(() -> target(location).output().addToHistory(query, runKey));
        } else {
          attempt(() -> target(location).output().addToHistory(estimate, runKey));
        }
      }
    }
    for (Location location : named) {
      target(location).results().add(result);
      target(location).commands().add(command);
    }
  }

  private void claimRow(Location history, Estimate estimate, String runKey, String command) {
    String name = Objects.requireNonNullElse(estimate.name(), estimate.quantity());
    if (!rows.computeIfAbsent(new Row(history, name, runKey), row -> command).equals(command)) {
      throw new BadInputException(
          "An earlier entry has the row \"%s\" with run key %s in the history. Give each entry its"
              + " own name.",
          name, runKey);
    }
  }

  /**
   * A file for which every entry failed is left as it was. Reports what could not be written, and
   * gives the exit code for that.
   */
  int write(Terminal terminal) {
    for (Target target : targets.values()) {
      if (target.results().stream().allMatch(result -> result instanceof Failure)) {
        continue;
      }
      if (target.use() == Use.OUTPUT) {
        attempt(() -> target.output().writeJson(target.results()));
      } else if (target.use() == Use.REPORT) {
        attempt(() -> target.output().writeReport(target.results(), target.commands()));
      }
    }
    return failures.stream().mapToInt(terminal::refuse).max().orElse(ExitCode.OK);
  }

  private void attempt(Runnable writing) {
    try {
      writing.run();
    } catch (BadInputException e) {
      failures.add(String.valueOf(e.getMessage()));
    }
  }

  private Target target(Location location) {
    return requireNonNull(targets.get(location));
  }

  private Location locate(String path) {
    return Location.of(path, session.files());
  }
}
