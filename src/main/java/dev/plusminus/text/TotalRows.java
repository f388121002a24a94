package dev.plusminus.text;

import java.util.regex.Pattern;

/** What to do with the rows of totals that a spreadsheet adds to a table. */
final class TotalRows {
  private static final Pattern LABEL =
      Pattern.compile(
          "(?iu)((grand |sub-?)?total[se]?|.+"
              + " total|total\\b.+|totaal|sum|(zwischen|gesamt)?summe|gesamt(ergebnis)?):?");

  /** The rows that may stand below a total, as notes do. */
  private static final Pattern SUMMARY =
      Pattern.compile("(?i)(average|avg|mean|median|count|min(imum)?|max(imum)?):?");

  private static final int LONGEST_LABEL = 60;

  /** No more than this is looked at to see whether a row is the last. */
  private static final int LONGEST_NOTES = 4096;

  private final CsvCells cells;
  private final Policy policy;

  /** The values of --option totalRow. A label alone proves nothing: "Total Recall" is a film. */
  enum Policy {
    /** Refuses a last row that is labelled as a total. */
    UNSAID,
    /** Keeps every row. */
    FALSE,
    /** Leaves out such a last row, and refuses an earlier one. */
    TRUE,
    /** Leaves out the last, and keeps the earlier ones. */
    LAST,
    /** Leaves out all. */
    ALL
  }

  enum Kind {
    DATA,
    SUBTOTAL,
    /** Only blank rows and notes follow it. */
    LAST
  }

  TotalRows(CsvDialect dialect, Policy policy) {
    this.cells = new CsvCells(dialect, false);
    this.policy = policy;
  }

  /** Judges the latest record of {@code lines}. */
  Kind kindOf(String[] record, String line, Lines lines) {
    String label = label(record);
    if (policy == Policy.FALSE || !mayBeLabel(label) || !LABEL.matcher(label).matches()) {
      return Kind.DATA;
    }
    String rest = lines.peekRest(LONGEST_NOTES);
    boolean last =
        rest != null && rest.lines().allMatch(after -> isBlankOrNote(after, record.length));
    if (last && policy == Policy.UNSAID) {
      throw new CellType.Unreadable(
          "the last row, "
              + CellType.show(line)
              + ", looks like a total. Leave it out with --option totalRow=true, or keep it with"
              + " totalRow=false.");
    }
    if (!last && policy == Policy.TRUE) {
      throw new CellType.Unreadable(
          CellType.show(line)
              + " looks like a subtotal. Leave out every such row with --option totalRow=all, or"
              + " only the last with totalRow=last.");
    }
    return last ? Kind.LAST : policy == Policy.ALL ? Kind.SUBTOTAL : Kind.DATA;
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
        || SUMMARY.matcher(label(record)).matches()
        || (width > 1 && CsvCells.usedWidth(record) == 1 && !Notation.isNumber(record[0]));
  }
}
