package dev.plusminus.source.text;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The first records of a file as one dialect splits them, and which of them is the header. */
final class CsvHead {
  /** A header further down than this many records needs --option skipRows. */
  static final int LONGEST_TITLE = 100;

  private final CsvDialect dialect;
  private final List<String[]> records = new ArrayList<>();

  /** The records that have a blank line above them. */
  private final BitSet belowBlank = new BitSet();

  private final int width;

  /** The cells up to the last that most records fill. */
  private final int usuallyFilled;

  private final int header;
  private boolean spansLines;

  /** With {@code firstIsHeader}, no title is looked for. */
  CsvHead(List<String> lines, CsvDialect dialect, boolean firstIsHeader) {
    this.dialect = dialect;
    CsvCells cells = new CsvCells(dialect, false);
    Iterator<String> rest = lines.iterator();
    while (rest.hasNext()) {
      String line = rest.next();
      spansLines |= !cells.isComment(line) && dialect.hasOddQuotes(line);
      String record;
      try {
        record = cells.record(line, () -> rest.hasNext() ? rest.next() : null);
      } catch (CellType.Unreadable e) {
        break; // The survey ends inside a quoted cell. If the file does too, the reader will say
        // so.
      }
      String[] split = cells.split(record);
      if (split.length > 0) {
        records.add(split);
      } else if (!cells.isComment(line)) {
        belowBlank.set(records.size());
      }
    }
    width = commonestWidth();
    usuallyFilled = filledIn((records.size() + 1) / 2).length();
    header =
        firstIsHeader || records.isEmpty()
            ? 0
            : width == 1 ? aboveFirstNumber() : firstFullRecord();
  }

  private int commonestWidth() {
    Map<Integer, Integer> counts = new TreeMap<>(Comparator.reverseOrder());
    records.forEach(record -> counts.merge(record.length, 1, Integer::sum));
    return counts.entrySet().stream()
        .max(Map.Entry.comparingByValue())
        .map(Map.Entry::getKey)
        .orElse(0);
  }

  private int aboveFirstNumber() {
    int candidate = 0;
    for (int i = 0; i < Math.min(records.size(), LONGEST_TITLE); i++) {
      String first = records.get(i)[0];
      if (records.get(i).length > 1 && !Notation.isNumber(first)) {
        return 0;
      }
      if (Notation.isNumber(first) || CellType.isBoolean(first)) {
        long numbers =
            records.stream()
                .skip(i)
                .filter(
                    record ->
                        Notation.isNumber(record[0])
                            || CellType.isBoolean(record[0])
                            || Missing.USUAL.marks(record[0]))
                .count();
        return 4 * numbers > 3L * (records.size() - i) ? candidate : 0;
      }
      candidate = Missing.USUAL.marks(first) ? candidate : i;
    }
    return 0;
  }

  /** A title fills few cells, even where a spreadsheet has padded it to the table's width. */
  private int firstFullRecord() {
    int belowTitle = headerBelowTitleBlock();
    if (belowTitle > 0) {
      return belowTitle;
    }
    BitSet filled = filledIn(1);
    List<Integer> wideEnough = new ArrayList<>();
    int ofOtherWidth = -1;
    for (int i = 0; i < Math.min(records.size(), LONGEST_TITLE); i++) {
      String[] record = records.get(i);
      long named = Arrays.stream(record).filter(cell -> !cell.isEmpty()).count();
      boolean unnamedIndex = record[0].isEmpty() && named == filled.cardinality() - 1;
      if (2 * named <= filled.cardinality() && !unnamedIndex) {
        continue;
      }
      if (ofOtherWidth >= 0 && looksLikeData(i)) {
        return ofOtherWidth;
      }
      int used = CsvCells.usedWidth(record);
      boolean groupsColumns =
          !unnamedIndex && named < filled.cardinality() && isHeaderOverNumbers(i + 1);
      if (used == filled.length() && !groupsColumns) {
        // A header need not name a last column that holds only the odd note, and this may be the
        // first row with one.
        boolean isHeader =
            wideEnough.isEmpty()
                || beginsBlock(i)
                || isHeaderOverNumbers(i)
                || (wideEnough.size() == 1 && isAllWords(i));
        return isHeader ? i : wideEnough.get(0);
      }
      if (used >= usuallyFilled && used < filled.length() && !groupsColumns) {
        wideEnough.add(i);
      }
      ofOtherWidth = i;
    }
    return wideEnough.isEmpty() ? Math.max(0, ofOtherWidth) : wideEnough.get(0);
  }

  /** The columns that at least so many records fill. */
  private BitSet filledIn(int least) {
    BitSet filled = new BitSet();
    int[] counts = new int[width];
    for (String[] record : records) {
      for (int i = 0; i < Math.min(width, record.length); i++) {
        counts[i] += record[i].isEmpty() ? 0 : 1;
        filled.set(i, counts[i] >= least);
      }
    }
    return filled;
  }

  /** Whether a row of the title fills as many cells as the table's rows do, and could be one. */
  boolean hasWideTitle() {
    return width > 1
        && records.subList(0, header).stream()
            .anyMatch(
                record ->
                    record.length == width
                        && Arrays.stream(record)
                            .limit(Math.max(2, usuallyFilled))
                            .noneMatch(String::isEmpty));
  }

  private boolean isAllWords(int index) {
    return Arrays.stream(records.get(index))
        .noneMatch(cell -> Missing.USUAL.marks(cell) || Notation.isNumber(cell));
  }

  /**
   * A title of keys and values fills a narrow table, and only the blank line below sets it apart.
   */
  private int headerBelowTitleBlock() {
    for (int i = 1; i < Math.min(records.size(), LONGEST_TITLE) && !looksLikeData(i - 1); i++) {
      if (i > 1 && beginsBlock(i) && records.get(i).length == width && isHeaderOverNumbers(i)) {
        // A word that also stands above is a value, such as "pending", and no name.
        Set<String> above =
            records.subList(0, i).stream().flatMap(Arrays::stream).collect(Collectors.toSet());
        return Arrays.stream(records.get(i)).anyMatch(above::contains) ? 0 : i;
      }
    }
    return 0;
  }

  /** Whether a blank line is above a record, in a file that does not have one above each. */
  private boolean beginsBlock(int index) {
    return index < records.size() && belowBlank.get(index) && !belowBlank.get(index + 1);
  }

  private boolean isHeaderOverNumbers(int index) {
    return index + 1 < records.size() && isAllWords(index) && looksLikeData(index + 1);
  }

  /** Whether a record has numbers, and no word, where the records after it have numbers. */
  private boolean looksLikeData(int index) {
    String[] record = records.get(index);
    List<String[]> after = records.subList(index + 1, Math.min(records.size(), index + 21));
    boolean hasNumber = false;
    for (int i = 0; i < record.length; i++) {
      int column = i;
      long numbers =
          after.stream()
              .filter(other -> column < other.length && Notation.isNumber(other[column]))
              .count();
      if (2 * numbers >= after.size() && !Missing.USUAL.marks(record[i])) {
        if (!Notation.isNumber(record[i])) {
          return false;
        }
        hasNumber = true;
      }
    }
    return hasNumber;
  }

  boolean headerLooksLikeData() {
    return looksLikeData(header);
  }

  /** How well the dialect fits: 0 if it does not divide a header, and otherwise from 1 to 2. */
  double fit() {
    if (records.isEmpty() || header().length < 2 || headerLooksLikeData()) {
      return 0;
    }
    long agreeing = body(true).stream().filter(record -> record.length == header().length).count();
    return 1 + (agreeing + 1.0) / (body(true).size() + 1);
  }

  /** Whether every record, from the first, has the same several cells. */
  boolean isRectangular() {
    return width > 1 && records.stream().allMatch(record -> record.length == width);
  }

  int usualWidth() {
    return width;
  }

  boolean isEmpty() {
    return records.isEmpty();
  }

  CsvDialect dialect() {
    return dialect;
  }

  String[] header() {
    return records.get(header);
  }

  int titleRecords() {
    return header;
  }

  List<String[]> body(boolean hasHeader) {
    return records.subList(hasHeader ? header + 1 : 0, records.size());
  }

  boolean spansLines() {
    return spansLines;
  }
}
