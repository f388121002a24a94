package dev.plusminus.report;

import dev.plusminus.message.Connectors;
import dev.plusminus.message.Secrets;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.QueryResult;
import dev.plusminus.result.Result;
import dev.plusminus.storage.ObjectStores;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;

/**
 * A path that results are written to. A write that fails or is killed leaves the earlier file
 * whole.
 */
public final class Output {
  private final String location;
  private final Configuration configuration;

  private Output(String location, Configuration configuration) {
    this.location = location;
    this.configuration = configuration;
  }

  /** A path on any Hadoop file system. Missing folders are made when it is written. */
  public static Output at(String path, Configuration configuration) {
    if (path.isBlank()) {
      throw new BadInputException("The path to write to is empty.");
    }
    return new Output(path, ObjectStores.configure(new Configuration(configuration)));
  }

  /** Refuses a path that cannot be written as a file, before any work is spent on its content. */
  public void checkFile() {
    if (location.endsWith("/")) {
      throw new BadInputException("%s names a folder. Give the name of a file.", shown());
    }
    attempt(() -> new AtomicFile(path(), configuration).check());
  }

  /** The same for a history table, which is a folder. */
  public void checkHistory() {
    attempt(() -> new AtomicFile(new Path(path(), "row.parquet"), configuration).check());
  }

  /** Writes one line of JSON for each result. */
  public void writeJson(List<? extends Result> results) {
    write(
        out -> {
          Writer lines = new BufferedWriter(new OutputStreamWriter(out, StandardCharsets.UTF_8));
          for (Result result : results) {
            result.writeJson(lines);
            lines.write('\n');
          }
          lines.flush();
        });
  }

  /**
   * Writes an HTML page. {@code commands} has the command that repeats each result, or is empty.
   */
  public void writeReport(List<? extends Result> results, List<String> commands) {
    write(out -> out.write(Page.of(results, commands).getBytes(StandardCharsets.UTF_8)));
  }

  /**
   * Adds a row to a Parquet table, in place of any with the same name and run key. An estimate
   * without a name goes by its quantity. Any number of writers may do this at once.
   */
  public void addToHistory(Estimate estimate, String runKey) {
    add(new HistoryRow(estimate, estimate.toJson(), runKey));
  }

  /** The same for a query, whose rows are in the {@code json} column. */
  public void addToHistory(QueryResult result, String runKey) {
    add(new HistoryRow(result.run(), result.toJson(), runKey));
  }

  private void add(HistoryRow row) {
    attempt(
        () ->
            new AtomicFile(new Path(path(), row.fileName()), configuration)
                .write(out -> out.write(row.toParquet())));
  }

  private void write(AtomicFile.Content content) {
    attempt(() -> new AtomicFile(path(), configuration).write(content));
  }

  /** Hadoop takes all before a colon for a scheme, even in a name such as 10:00.json. */
  private Path path() {
    return new Path(location.matches("[^/]*:[^/].*") ? "./" + location : location);
  }

  private String shown() {
    return new Secrets(Map.of()).mask(location);
  }

  private interface Writing {
    void run() throws IOException;
  }

  private void attempt(Writing writing) {
    try {
      writing.run();
    } catch (IOException | RuntimeException e) {
      if (e instanceof RuntimeException unexpected
          && !(e instanceof IllegalArgumentException)
          && !Connectors.isMissing(e)) {
        throw unexpected;
      }
      String cause =
          e instanceof java.nio.file.FileAlreadyExistsException
              ? e.getMessage() + " is a file, not a folder"
              : Connectors.isMissing(e)
                  ? Connectors.advice(e)
                  : String.valueOf(e.getMessage())
                      .lines()
                      .findFirst()
                      .orElse("")
                      .replaceFirst("\\S*\\.plusminus-\\S+ ", "");
      throw new BadInputException(
          "%s", new Secrets(Map.of("", location)).mask(location + " cannot be written: " + cause));
    }
  }
}
