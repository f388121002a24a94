package dev.plusminus.cli;

import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Estimate;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/** The option that holds a table to the snapshot which an earlier result names. */
final class SnapshotOption {
  @Option(
      names = "--snapshot",
      paramLabel = "[TABLE=]ID",
      description = "The Delta version or Iceberg snapshot to read, as a result names it.")
  List<String> snapshots = new ArrayList<>();

  /** The arguments that read again what a run read. */
  static List<String> repeating(Estimate run) {
    return run.detected().entrySet().stream()
        .filter(
            fact ->
                fact.getKey().matches("(?s)snapshot(\\..+)?") && fact.getValue().matches("-?\\d+"))
        .flatMap(
            fact ->
                Stream.of(
                    "--snapshot",
                    fact.getKey().equals("snapshot")
                        ? fact.getValue()
                        : fact.getKey().substring("snapshot.".length()) + "=" + fact.getValue()))
        .toList();
  }

  interface Setter<R> {
    R set(R request, String table, long id);
  }

  <R> R applyTo(R request, Setter<R> setter) {
    for (String snapshot : snapshots) {
      int sign = snapshot.lastIndexOf('=');
      try {
        request =
            setter.set(
                request,
                snapshot.substring(0, Math.max(0, sign)),
                Long.parseLong(snapshot.substring(sign + 1).strip()));
      } catch (NumberFormatException e) {
        throw new BadInputException(
            "--snapshot must be a number, or TABLE=NUMBER, not \"%s\".", snapshot);
      }
    }
    return request;
  }
}
