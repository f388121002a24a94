package dev.plusminus.plan.sql;
import java.util.function.Function;
import java.util.function.Consumer;
import org.apache.spark.sql.catalyst.InternalRow;
import org.jspecify.annotations.Nullable;
import org.apache.spark.sql.types.DataType;
import java.util.List;
import dev.plusminus.plan.query.RowSteps;
import java.io.Serializable;

/**
 * What is done with each row of a sampled block: its filters and joins in order, and then its keys
 * and values. A row's matches stay with it, so a block stays one unit.
 *
 * @param steps each a filter, as {@link RowSteps}, or a {@link JoinStep}
 */
record RowPipeline(List<Serializable> steps, RowSteps keys, List<DataType> keyTypes, RowSteps values, Measures.Layout layout) implements Serializable {
  /** For use in one task, with one table for each join. */
  Consumer<InternalRow> compile(List<JoinTable> tables, Consumer<InternalRow> last) {
    Consumer<InternalRow> all = last;
    int join = tables.size();
    for (int i = steps.size() - 1; i >= 0; i--) {
      Consumer<InternalRow> next = all;
      if (steps.get(i) instanceof JoinStep step) {
        all = step.compile(tables.get(--join), next);
      } else {
        Function<InternalRow, @Nullable InternalRow> filter = ((RowSteps) steps.get(i)).compile();
        all = row -> { if (filter.apply(row) != null) { next.accept(row); } };
      }
    }
    return all;
  }
}
