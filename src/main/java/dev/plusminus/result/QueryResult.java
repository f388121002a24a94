package dev.plusminus.result;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The answer to a query. In its JSON the fields of the run stand beside {@code columns} and {@code
 * rows}.
 *
 * @param run the status, the cost and the warnings. Its quantity is the query, and it has no
 *     estimate of its own
 * @param columns those of the query
 * @param rows each row's values by column name: a {@link Cell} for an aggregate, a list of them for
 *     an array of sampled quantiles, and otherwise a plain value or null
 */
public record QueryResult(
    Estimate run, List<Column> columns, List<Map<String, @Nullable Object>> rows)
    implements Result {
  /**
   * One column.
   *
   * @param name its name
   * @param type its type in Spark's SQL
   * @param aggregate whether it is a number made from aggregates, and so has cells
   */
  public record Column(String name, String type, boolean aggregate) {}

  /**
   * One aggregate of one row. The intervals of all cells hold together at the stated confidence. A
   * figure is a Long, Double or BigDecimal, as its column's type has it.
   *
   * @param estimate null where SQL gives null, or where the sample has no value
   * @param lower null likewise, or where the sample supports no interval
   * @param upper null when {@code lower} is
   * @param status whether it met its target, or is exact
   */
  public record Cell(
      @Nullable Number estimate, @Nullable Number lower, @Nullable Number upper, Status status) {}

  /** Keeps copies of the collections. */
  public QueryResult {
    columns = List.copyOf(columns);
    rows = NamedValues.copyOf(rows);
  }

  /**
   * Reads a result back.
   *
   * @param json what {@link #toJson} or {@code --output} wrote
   * @return the result
   * @throws BadInputException if the text is not one
   */
  public static QueryResult fromJson(String json) {
    return Json.readQueryResult(json);
  }

  /**
   * Says how the run ended.
   *
   * @return {@code MET} or {@code EXACT} if every cell is one of the two
   */
  public Status status() {
    return run.status();
  }

  /**
   * Finds one aggregate.
   *
   * @param row from 0
   * @param column the name of an aggregate column
   * @return its cell
   */
  public Cell cell(int row, String column) {
    if (rows.get(row).get(column) instanceof Cell cell) {
      return cell;
    }
    throw new BadInputException("\"%s\" is no aggregate column of this result.", column);
  }

  @Override
  public @Nullable String name() {
    return run.name();
  }

  @Override
  public List<Warning> warnings() {
    return run.warnings();
  }

  @Override
  public String toHtml() {
    return Html.of(this);
  }

  /** A table for people to read, rounded to the precision of each interval. */
  @Override
  public String toString() {
    return QueryText.of(this);
  }
}
