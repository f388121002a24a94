package dev.plusminus.text;

import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What to do with the rows of totals that a spreadsheet adds to a table. */
final class TotalRows {
  private static final String LABELS =
      "(grand |sub-?)?total[se]?|.+ total|total"
          + " (result|g[eé]n[eé]ral)|totaal|sum|(zwischen|gesamt)?summe|gesamt(ergebnis)?";
  private static final Pattern ANYWHERE = Pattern.compile("(?iu)(" + LABELS + "):?");

  /** A label such as "Total sales" is too like a name to count anywhere but in the last row. */
  private static final Pattern AT_END = Pattern.compile("(?iu)(" + LABELS + "|total\\b.+):?");

  private static final int LONGEST_LABEL = 60;

  /** No more than this is looked at to see whether a row is the last. */
  private static final int LONGEST_NOTES = 4096;

  private final CsvCells cells;
  private final @Nullable Boolean leaveOut;

  /** {@code leaveOut} is null if the user has not said. */
  TotalRows(CsvDialect dialect, @Nullable Boolean leaveOut) {
    this.cells = new CsvCells(dialect, false);
    this.leaveOut = leaveOut;
  }

  enum Kind {
    DATA,
    SUBTOTAL,
    /** Only blank rows and notes follow it. */
    LAST
  }

  /**
   * Judges the latest record of {@code lines}, and refuses a last total if the user has not said.
   */
  Kind kindOf(String[] record, String line, Lines lines) {
    String label = label(record);
    if (Boolean.FALSE.equals(leaveOut) || !mayBeLabel(label) || !AT_END.matcher(label).matches()) {
      return Kind.DATA;
    }
    String rest = lines.peekRest(LONGEST_NOTES);
    if (rest == null || !rest.lines().allMatch(after -> isBlankOrNote(after, record.length))) {
      return leaveOut != null && ANYWHERE.matcher(label).matches() ? Kind.SUBTOTAL : Kind.DATA;
    }
    if (leaveOut == null) {
      throw new CellType.Unreadable(
          "the last row, "
              + CellType.show(line)
              + ", looks like a total. Leave out every row labelled as a total or subtotal with"
              + " --option totalRow=true, or keep them with totalRow=false.");
    }
    return Kind.LAST;
  }

  private static String label(String[] record) {
    int first = 0;
    while (first < record.length - 1 && record[first].isEmpty()) {
      first++;
    }
    return record[first];
  }

  /** Rules out most cells without a pattern: every label has a "to", a "su" or an "sa". */
  private static boolean mayBeLabel(String cell) {
    for (int i = 1; i < cell.length() && cell.length() <= LONGEST_LABEL; i++) {
      int before = cell.charAt(i - 1) | 0x20;
      int letter = cell.charAt(i) | 0x20;
      if ((before == 't' && letter == 'o') || (before == 's' && (letter == 'u' || letter == 'a'))) {
        return true;
      }
    }
    return false;
  }

  private boolean isBlankOrNote(String line, int width) {
    String[] record = cells.split(line);
    return record.length == 0
        || (width > 1 && CsvCells.usedWidth(record) == 1 && !Notation.isNumber(record[0]));
  }
}
