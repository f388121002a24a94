package dev.plusminus.source.text;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What to do with the rows of totals that a spreadsheet adds to a table. */
final class TotalRows {
  private static final Pattern LABEL =
      Pattern.compile(
          "(?iu)((grand |sub[- ]?|sous-)?total[se]?|.+"
              + " (sub-?)?total|(sub-?)?total\\b.+|(sub)?totaal|sum|(zwischen|gesamt)?summe|gesamt(ergebnis)?):?");

  /** The labels that name nothing else. */
  private static final Pattern UNMISTAKABLE =
      Pattern.compile(
          "(?iu)((grand |sub[- ]?)totals?|zwischensumme|sous-total|subtotaal)\\b.*|.*"
              + " sub-?total:?");

  /** What is left of a label without this is the name of its group. */
  private static final Pattern WORD =
      Pattern.compile("(?iu)\\b(total[se]?|totaal|sum|summe)\\b( for)?:?");

  /**
   * A label stands in the first cell that is filled, or beside its group in one of the first few.
   */
  private static final int LABEL_CELLS = 3;

  /** The rows that may stand below a total, as notes do. */
  private static final Pattern SUMMARY =
      Pattern.compile("(?i)(average|avg|mean|median|count|min(imum)?|max(imum)?):?");

  private static final int LONGEST_LABEL = 60;

  /** A spreadsheet adds up its values before it rounds them. */
  private static final double ROUNDING = 1e-3;

  /** No more than this is looked at to see whether a row is the last. */
  private static final int LONGEST_NOTES = 4096;

  private final CsvCells cells;
  private final Policy policy;
  private final TextFile file;
  private String[] previous = new String[0];

  /** Whether the rows are being read from the file's start, and none so far had a label. */
  private boolean awaitsFirstLabel;

  /** The values of --option totalRow. A label alone proves nothing: "Total Recall" is a film. */
  enum Policy {
    /** Refuses a last row that is labelled as a total, and an earlier one that proves to be one. */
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

  TotalRows(TextFile file, CsvDialect dialect, Policy policy) {
    this.file = file;
    this.cells = new CsvCells(dialect, false);
    this.policy = policy;
  }

  void beginRange(boolean atStart) {
    previous = new String[0];
    awaitsFirstLabel = atStart;
  }

  /** Judges the latest record of {@code lines}, in a file whose rows begin at {@code dataStart}. */
  Kind kindOf(String[] record, String line, Lines lines, long dataStart) {
    String[] above = previous;
    previous = record;
    String label = policy == Policy.FALSE ? null : findLabel(record, above);
    if (label == null) {
      return Kind.DATA;
    }
    boolean leads = label.equals(label(record));
    String rest = leads ? lines.peekRest(LONGEST_NOTES) : null;
    if (rest != null && rest.lines().allMatch(after -> isBlankOrNote(after, record.length))) {
      if (policy == Policy.UNSAID) {
        throw new CellType.Unreadable(
            "the last row, %s, looks like a total. Leave it out with --option totalRow=true, or"
                + " keep it with totalRow=false.",
            CellType.show(line));
      }
      return Kind.LAST;
    }
    boolean first = awaitsFirstLabel;
    awaitsFirstLabel = false;
    if ((policy == Policy.TRUE && leads)
        || ((policy == Policy.UNSAID || policy == Policy.TRUE)
            && (UNMISTAKABLE.matcher(label).matches()
                || (groupOf(label, above) && filled(record) < filled(above))
                || (first && addsUp(record, dataStart, lines.position()))))) {
      throw new CellType.Unreadable(
          "%s looks like a subtotal. Leave out every such row with --option totalRow=all, only the"
              + " last with totalRow=last, or none with totalRow=false.",
          CellType.show(line));
    }
    return policy == Policy.ALL ? Kind.SUBTOTAL : Kind.DATA;
  }

  private static @Nullable String findLabel(String[] record, String[] above) {
    String leading = label(record);
    if (isLabel(leading)) {
      return leading;
    }
    for (int i = 1; i < Math.min(record.length, LABEL_CELLS); i++) {
      if (isLabel(record[i])
          && (WORD.matcher(record[i]).matches()
              || UNMISTAKABLE.matcher(record[i]).matches()
              || groupOf(record[i], above))) {
        return record[i];
      }
    }
    return null;
  }

  private static boolean isLabel(String cell) {
    return mayBeLabel(cell) && LABEL.matcher(cell).matches();
  }

  /** Whether a label such as "East Total" names a cell of the row above. */
  private static boolean groupOf(String label, String[] above) {
    String group = WORD.matcher(label).replaceAll("").strip();
    return !group.isEmpty() && Arrays.asList(above).contains(group);
  }

  private static long filled(String[] record) {
    return Arrays.stream(record).filter(cell -> !cell.isEmpty()).count();
  }

  /**
   * Whether a number in the last row of a range is the sum of those above it. Only a file's first
   * labelled row is tried: among many, one would match by chance.
   */
  private boolean addsUp(String[] record, long from, long to) {
    for (Notation notation : List.of(Notation.POINT, Notation.COMMA)) {
      double[] sums = new double[record.length];
      int rows = 0;
      try (Lines above = file.lines(0, to)) {
        for (long at = above.position(); at < to; at = above.position()) {
          String[] row = cells.split(requireNonNull(above.next()));
          rows += at >= from && row.length > 0 ? 1 : 0;
          for (int i = 0; at >= from && i < Math.min(row.length, sums.length); i++) {
            sums[i] += valueOf(row[i], notation);
          }
        }
      }
      // The sums include the row itself. One row is its own sum, so then all numbers must agree.
      int numbers = 0;
      int agreeing = 0;
      for (int i = 0; i < sums.length; i++) {
        double value = valueOf(record[i], notation);
        boolean counts = i == 0 && value == rows;
        numbers += value == 0 ? 0 : 1;
        agreeing += value != 0 && !counts && Math.abs(sums[i] / value - 2) < ROUNDING ? 1 : 0;
      }
      if (agreeing > 0 && (rows > 2 || agreeing == numbers)) {
        return true;
      }
    }
    return false;
  }

  private static double valueOf(String cell, Notation notation) {
    String number = notation.normalise(Money.of(cell).number());
    return number == null ? 0 : Double.parseDouble(number);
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
