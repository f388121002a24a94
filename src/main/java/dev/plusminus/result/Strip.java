package dev.plusminus.result;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where in a table blocks were drawn, and what each one held.
 *
 * @param figure "mean" for the mean of a block's values; "rows" for how many rows it gave, where
 *     the means do not differ
 * @param positions for each block, rising, the share of the table that comes before it
 * @param values each one's figure; null for a mean of no rows
 */
public record Strip(String figure, List<Double> positions, List<@Nullable Double> values) {
  /** Keeps copies of the lists. */
  public Strip {
    positions = List.copyOf(positions);
    values = Collections.unmodifiableList(new ArrayList<>(values));
  }
}
