package dev.plusminus.source.text;

import dev.plusminus.cli.Cli;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;

/**
 * Files as people save them. Each good one holds the values 1234.5, 0.25 and −4, whose mean is
 * 410.25.
 */
abstract class SavedFiles {
  static final String CLEAN = "name,x\nZoë,1234.5\nb,0.25\nc,-4\n";
  static final double MEAN = 410.25;

  @TempDir Path folder;

  Cli run(String name, byte[] content, String... more) throws IOException {
    return run(Files.write(folder.resolve(name), content), more);
  }

  static Cli run(Path input, String... more) {
    return Cli.run(
        "mean --column x --within 0.001 --json",
        Stream.concat(Stream.of("--input", input), Arrays.stream(more)).toArray());
  }

  static byte[] utf8(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }
}
