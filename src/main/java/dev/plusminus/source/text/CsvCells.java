package dev.plusminus.source.text;

import com.univocity.parsers.common.TextParsingException;
import com.univocity.parsers.csv.CsvParser;
import com.univocity.parsers.csv.CsvParserSettings;
import com.univocity.parsers.csv.UnescapedQuoteHandling;
import java.util.function.Supplier;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/** Splits records into trimmed cells, with the parser that Spark uses. */
final class CsvCells {
  static final int MOST_COLUMNS = 100_000;

  /** Stands for a quote that the dialect lacks. Its zero character may be in the text. */
  private static final char NO_CHARACTER = '\uFFFF';

  private final CsvDialect dialect;
  private final CsvParser parser;

  /** With {@code strict}, a stray quote in a quoted cell is an error. */
  CsvCells(CsvDialect dialect, boolean strict) {
    this.dialect = dialect;
    CsvParserSettings settings = new CsvParserSettings();
    settings.getFormat().setDelimiter(dialect.delimiter());
    settings.getFormat().setQuote(dialect.quote() == 0 ? NO_CHARACTER : dialect.quote());
    settings.getFormat().setQuoteEscape(dialect.escape() == 0 ? NO_CHARACTER : dialect.escape());
    if (dialect.escape() != dialect.quote()) {
      settings.getFormat().setCharToEscapeQuoteEscaping(dialect.escape());
    }
    settings.getFormat().setLineSeparator("\n");
    settings.setCommentProcessingEnabled(false);
    settings.setUnescapedQuoteHandling(
        strict ? UnescapedQuoteHandling.RAISE_ERROR : UnescapedQuoteHandling.STOP_AT_DELIMITER);
    settings.setNullValue("");
    settings.setEmptyValue("");
    settings.setMaxColumns(MOST_COLUMNS + 1);
    settings.setMaxCharsPerColumn(-1);
    settings.setInputBufferSize(1024);
    settings.setReadInputOnSeparateThread(false);
    settings.setErrorContentLength(0);
    parser = new CsvParser(settings);
  }

  /** The record that begins with {@code line}, which goes on while a quoted cell is open. */
  String record(String line, Supplier<@Nullable String> moreLines) {
    if (isComment(line) || !dialect.endsInQuotes(line, false)) {
      return line;
    }
    StringBuilder record = new StringBuilder(line);
    for (String more = moreLines.get();
        more != null && record.length() <= Lines.LONGEST;
        more = moreLines.get()) {
      record.append('\n').append(more);
      if (!dialect.endsInQuotes(more, true)) {
        return record.toString();
      }
    }
    throw new CellType.Unreadable(
        "the quote in %s is never closed. If quotes are plain text here, use --option quote=",
        CellType.show(line));
  }

  boolean isComment(String line) {
    return dialect.comment() != 0 && !line.isEmpty() && line.charAt(0) == dialect.comment();
  }

  /** No cells for a comment, or for a record with nothing but delimiters and spaces. */
  String[] split(String record) {
    String[] cells;
    try {
      cells =
          isComment(record)
              ? null
              : isPlain(record)
                  ? StringUtils.splitPreserveAllTokens(record, dialect.delimiter().charAt(0))
                  : parser.parseLine(record);
    } catch (TextParsingException e) {
      throw e.getColumnIndex() >= MOST_COLUMNS
          ? new CellType.Unreadable(
              "there are more than %,d columns, which is the limit.", MOST_COLUMNS)
          : new CellType.Unreadable(
              "%s has a stray quote in a quoted cell. Name the escape character with --option"
                  + " escape=C.",
              CellType.show(record));
    }
    boolean blank = true;
    for (int i = 0; cells != null && i < cells.length; i++) {
      cells[i] = trim(cells[i]);
      blank &= cells[i].isEmpty();
    }
    return cells == null || blank ? new String[0] : cells;
  }

  /** Whether a record needs no parser, which ends each line by throwing an exception. */
  private boolean isPlain(String record) {
    if (dialect.delimiter().length() != 1 || record.length() >= MOST_COLUMNS) {
      return false;
    }
    for (int i = 0; i < record.length(); i++) {
      char c = record.charAt(i);
      if (c == dialect.quote()
          || c == dialect.escape()
          || c == NO_CHARACTER
          || (c < ' ' && c != '\t')) {
        return false;
      }
    }
    return true;
  }

  /** Also takes off the no-break spaces that spreadsheets leave. */
  static String trim(String cell) {
    int from = 0;
    int to = cell.length();
    while (from < to && isPadding(cell.charAt(from))) {
      from++;
    }
    while (from < to && isPadding(cell.charAt(to - 1))) {
      to--;
    }
    return cell.substring(from, to);
  }

  private static boolean isPadding(char c) {
    return c <= ' ' || (c >= 0xa0 && (Character.isSpaceChar(c) || c == '\uFEFF' || c == '\u200B'));
  }

  /** The number of cells up to the last that is not empty. */
  static int usedWidth(String[] cells) {
    int width = cells.length;
    while (width > 0 && cells[width - 1].isEmpty()) {
      width--;
    }
    return width;
  }
}
