package dev.plusminus.source.parquet;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.apache.parquet.internal.hadoop.metadata.IndexReference;

/** Some bytes of a file, up to {@code to}. */
record Range(long from, long to) {
  static Range of(IndexReference index) {
    return new Range(index.getOffset(), index.getOffset() + index.getLength());
  }

  int length() {
    return Math.toIntExact(to - from);
  }

  /**
   * In order, with those joined that are at most {@code gap} apart, up to a length of {@code
   * longest}.
   */
  static List<Range> merged(List<Range> ranges, long gap, long longest) {
    List<Range> merged = new ArrayList<>();
    for (Range range : ranges.stream().sorted(Comparator.comparingLong(Range::from)).toList()) {
      Range last = merged.isEmpty() ? null : merged.get(merged.size() - 1);
      if (last != null
          && (range.from < last.to
              || (range.from - last.to <= gap && range.to - last.from <= longest))) {
        merged.set(merged.size() - 1, new Range(last.from, Math.max(last.to, range.to)));
      } else {
        merged.add(range);
      }
    }
    return merged;
  }
}
