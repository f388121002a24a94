package dev.plusminus.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.Flights;
import dev.plusminus.result.Sampling;
import java.io.File;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The packaged jar, in a process of its own. */
class LauncherIT {
  @TempDir Path elsewhere;

  /**
   * The launcher is for the default build. Another build's jar is started as the launcher would.
   */
  private Cli launch(int cores, String... arguments) throws Exception {
    Path build = Path.of(System.getProperty("build.folder"));
    String master = "-Dspark.master=local[" + cores + "]";
    List<String> command =
        new ArrayList<>(List.of(Path.of("jobs/plusminus").toAbsolutePath().toString()));
    if (!build.endsWith("target")) {
      String classpath =
          build.resolve("plusminus.jar")
              + File.pathSeparator
              + Files.readString(build.resolve("spark.classpath"));
      command =
          new ArrayList<>(
              List.of(
                  System.getProperty("java.home") + "/bin/java",
                  "@" + Path.of("jobs/jvm.options").toAbsolutePath(),
                  master,
                  "-Dlog4j2.configurationFile="
                      + Path.of("jobs/log4j2.properties").toAbsolutePath(),
                  "-cp",
                  classpath,
                  Main.class.getName()));
    }
    command.addAll(List.of(arguments));
    Path err = Files.createTempFile(elsewhere, "err", "");
    ProcessBuilder builder =
        new ProcessBuilder(command).directory(elsewhere.toFile()).redirectError(err.toFile());
    builder
        .environment()
        .putAll(
            Map.of(
                "PLUSMINUS_ARCHIVE",
                "off",
                "PLUSMINUS_JAVA_OPTS",
                master,
                "SPARK_LOCAL_IP",
                "127.0.0.1"));
    Process process = builder.start();
    String out = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    return new Cli(process.waitFor(), out, Files.readString(err));
  }

  @Test
  void aSeedGivesTheSameAnswerOnAnyNumberOfCoresWithNoLogNoise() throws Exception {
    String[] arguments = {
      "mean",
      "--input",
      Path.of(Flights.PATH).toAbsolutePath().toString(),
      "--expr",
      "arr_delay / 7",
      "--within",
      "0.3",
      "--seed",
      "5",
      "--json"
    };
    Cli one = launch(1, arguments);
    Cli seven = launch(7, arguments);
    assertThat(one.estimate().sampling()).isEqualTo(Sampling.BLOCKS);
    assertThat(seven.estimate().estimate()).isEqualTo(one.estimate().estimate());
    assertThat(seven.estimate().sampleSize()).isEqualTo(one.estimate().sampleSize());
    assertThat(one.err().lines()).isNotEmpty().allMatch(line -> line.startsWith("stage "));
    assertThat(elsewhere.toFile().list()).allMatch(name -> name.startsWith("err"));
  }

  @Test
  void badUsageExitsWithTwo() throws Exception {
    launch(1, "mean", "--input", "x", "--column", "x", "--within", "0").assertRefused("--within");
  }
}
