package dev.plusminus.plan.sql;

import dev.plusminus.plan.scan.RowSteps;
import dev.plusminus.stats.BlockReducer;
import java.io.Serializable;
import java.util.List;
import java.util.Set;
import org.apache.spark.sql.types.DataType;

/**
 * What is done with each row of a sampled block: its filters and joins in order, and then its keys
 * and values. A row's matches stay with it, so a block stays one unit.
 *
 * @param steps each a filter, as {@link RowSteps}, or a {@link JoinStep}
 */
public record RowPipeline(
    List<Serializable> steps,
    RowSteps keys,
    List<DataType> keyTypes,
    RowSteps values,
    BlockReducer.Layout layout,
    List<JoinedNumber> joinedNumbers)
    implements Serializable {
  /**
   * A column of a joined table that some measures are computed from.
   *
   * @param place among the columns that are kept of its side
   * @param measure that of the column itself
   */
  public record JoinedNumber(
      int side, int place, DataType type, int measure, Set<Integer> users, boolean divides)
      implements Serializable {}
}
