package dev.plusminus.source.text;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import dev.plusminus.message.JsonSyntax;
import dev.plusminus.result.BadInputException;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.nio.charset.CodingErrorAction;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/**
 * The records of a JSON file: one a line, or a top-level array of them, or simply one after
 * another.
 */
final class JsonRecords implements AutoCloseable {
  static final int DEEPEST = 100;

  private static final JsonFactory FACTORY =
      JsonFactory.builder()
          .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
          .enable(JsonReadFeature.ALLOW_UNESCAPED_CONTROL_CHARS)
          .streamReadConstraints(
              StreamReadConstraints.builder()
                  .maxNestingDepth(DEEPEST)
                  .maxStringLength(Lines.LONGEST)
                  .build())
          .build();

  private final TextFile file;
  private final @Nullable Lines lines;
  private final long end;
  private @Nullable JsonParser parser;
  private boolean isLegacy;

  /** Reads the value at the parser's current token, and leaves the parser on its last token. */
  interface Reading<T> {
    T read(JsonParser parser) throws IOException;
  }

  private JsonRecords(TextFile file, @Nullable Lines lines, long end) {
    this.file = file;
    this.lines = lines;
    this.end = end;
  }

  /**
   * A file that is not read by lines is read from its start, until {@code end} characters are past.
   */
  static JsonRecords open(TextFile file, boolean byLines, long start, long end) {
    JsonRecords records = new JsonRecords(file, byLines ? file.lines(start, end) : null, end);
    try {
      if (!byLines) {
        records.isLegacy = file.beginsAsLegacy();
        if (records.isLegacy) {
          file.noteLegacyLine();
        }
        records.parser =
            FACTORY.createParser(
                file.reader(
                    records.isLegacy ? TextFile.WINDOWS_1252 : StandardCharsets.UTF_8,
                    CodingErrorAction.REPORT));
      }
    } catch (IOException e) {
      throw file.unreadable(e);
    }
    return records;
  }

  /** Whether the file's first line is a whole object. */
  static boolean isLines(TextFile file) {
    try (Reader reader =
        new BufferedReader(file.reader(StandardCharsets.UTF_8, CodingErrorAction.REPLACE))) {
      int first = reader.read();
      while (Character.isWhitespace(first)) {
        first = reader.read();
      }
      if (first != '{') {
        return first < 0;
      }
    } catch (IOException e) {
      throw file.unreadable(e);
    }
    try (Lines lines = file.lines(0, 1)) {
      String line = lines.nextBeyond();
      while (line != null && line.isBlank()) {
        line = lines.nextBeyond();
      }
      try (JsonParser parser = FACTORY.createParser(String.valueOf(line))) {
        parser.nextToken();
        parser.skipChildren();
        return true;
      } catch (IOException e) {
        return false;
      }
    }
  }

  /** What {@code reading} makes of the next record; null at the end. */
  <T> @Nullable T next(Reading<T> reading) {
    try {
      while (true) {
        JsonToken token = parser == null ? null : parser.nextToken();
        if (parser != null && token != null) {
          if (lines == null
              && end < Long.MAX_VALUE
              && parser.currentLocation().getCharOffset() > end) {
            return null;
          }
          if (token == JsonToken.START_OBJECT) {
            return reading.read(parser);
          }
          boolean outerArray =
              token == JsonToken.END_ARRAY
                  || (token == JsonToken.START_ARRAY
                      && parser.getParsingContext().getParent().inRoot());
          if (!outerArray) {
            throw new CellType.Unreadable(
                "%s stands where a record, in braces, should be.", CellType.show(parser.getText()));
          }
          continue;
        }
        String line = lines == null ? null : lines.next();
        if (line == null) {
          return null;
        }
        closeParser();
        parser = FACTORY.createParser(line);
      }
    } catch (CellType.Unreadable e) {
      throw new BadInputException("%s: %s", where(), String.valueOf(e.getMessage()));
    } catch (JsonProcessingException e) {
      throw new BadInputException(
          "%s is not valid JSON: %s.%s",
          where(),
          JsonSyntax.problem(e),
          lines == null ? "" : " If records span lines, use --option multiLine=true.");
    } catch (IOException e) {
      throw file.unreadable(e);
    }
  }

  boolean sawLegacyLine() {
    return lines == null ? isLegacy : lines.sawLegacyLine();
  }

  private String where() {
    return lines != null
        ? lines.where()
        : file + ", line " + requireNonNull(parser).currentLocation().getLineNr();
  }

  private void closeParser() throws IOException {
    if (parser != null) {
      parser.close();
    }
  }

  @Override
  public void close() {
    try (lines) {
      closeParser();
    } catch (IOException e) {
      throw file.unreadable(e);
    }
  }
}
