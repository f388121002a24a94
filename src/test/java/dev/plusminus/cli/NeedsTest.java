package dev.plusminus.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NeedsTest {
  @TempDir Path folder;

  private static Set<String> of(String... arguments) {
    return Needs.of(List.of(arguments), "");
  }

  @Test
  void onlyPathsAndFormatsAskForAConnector() {
    assertThat(
            of(
                "mean",
                "--input",
                "x",
                "--column",
                "delta",
                "--name=iceberg",
                "--where",
                "url = 's3://a/b'"))
        .isEmpty();
    assertThat(of("sql", "select delta.`x`, 's3://a/b' from t delta -- delta.`/old`")).isEmpty();
    assertThat(of("mean", "--normal", "--format", "Delta", "--output=s3a://a/b"))
        .containsExactly("s3", "tables");
    assertThat(of("sql", "--json", "select avg(x) from parquet . `s3://a/b`"))
        .containsExactly("s3");
    assertThat(of("audit", "sql", "select avg(x) from t,DELTA.`/a/b` where y = 1"))
        .containsExactly("tables");
  }

  @Test
  void aJobFileIsReadAsTheCommandReadsIt() throws IOException {
    Files.createDirectories(folder.resolve("lake/_delta_log"));
    Path job = folder.resolve("job.json");
    Files.writeString(
        job,
        "{\"estimates\": [{\"column\": \"delta\", \"view\": {\"t\": \"s3:\\/\\/a\"}}]}",
        StandardCharsets.UTF_16);
    assertThat(of("run", "--json", job.toString())).containsExactly("s3");
    Files.writeString(job, "{\"defaults\": {\"input\": \"" + folder.resolve("lake") + "\"}}");
    assertThat(of("run", job.toString())).containsExactly("tables");
    Files.writeString(job, "{\"defaults\": ");
    assertThat(of("run", job.toString())).isEmpty();
  }
}
