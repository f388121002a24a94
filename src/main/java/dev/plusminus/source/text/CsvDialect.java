package dev.plusminus.source.text;

import java.io.Serializable;

/** The characters that divide a CSV file. The zero character means none. */
public record CsvDialect(String delimiter, char quote, char escape, char comment)
    implements Serializable {
  /** Ends the run if a line of this range shows a sign of a line break inside quotes. */
  public void refuseQuotedBreaks(TextFile file, long start, long end) {
    try (Lines lines = file.lines(start, end)) {
      for (String line = lines.next(); line != null; line = lines.next()) {
        if (hasOddQuotes(line)) {
          throw NotSplittableException.quotedLineBreak(file.toString());
        }
      }
    }
  }

  /** Whether a line has an odd number of unescaped quotes, so that a cell may span lines. */
  boolean hasOddQuotes(String line) {
    boolean odd = false;
    for (int i = quote == 0 ? -1 : line.indexOf(quote); i >= 0; i = line.indexOf(quote, i + 1)) {
      odd ^= !isEscaped(line, i);
    }
    return odd;
  }

  /**
   * Whether a quoted cell is open at the end of a line. A quote opens one only at a cell's start.
   */
  boolean endsInQuotes(String line, boolean startsInQuotes) {
    boolean open = startsInQuotes;
    for (int i = quote == 0 ? -1 : line.indexOf(quote); i >= 0; i = line.indexOf(quote, i + 1)) {
      if (!open) {
        open = startsCell(line, i);
      } else if (escape == quote && i + 1 < line.length() && line.charAt(i + 1) == quote) {
        i++;
      } else {
        open = isEscaped(line, i);
      }
    }
    return open;
  }

  private boolean startsCell(String line, int at) {
    int start = at;
    while (start > 0
        && line.charAt(start - 1) <= ' '
        && !line.startsWith(delimiter, start - delimiter.length())) {
      start--;
    }
    return start == 0 || line.startsWith(delimiter, start - delimiter.length());
  }

  private boolean isEscaped(String line, int at) {
    int before = at;
    while (escape != quote && before > 0 && line.charAt(before - 1) == escape) {
      before--;
    }
    return (at - before) % 2 == 1;
  }
}
