package dev.plusminus.plan.sql;

import dev.plusminus.plan.scan.RowSteps;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * Joins rows to a table that is held in full. A joined row has the columns of the row, and then
 * those of its match.
 *
 * @param key computes a row's key
 * @param condition what a match must meet besides; null if nothing
 * @param width the columns that a match has
 * @param nullsMatch whether a null key may match any other, as for NOT IN
 */
public record JoinStep(
    Kind kind, RowSteps key, @Nullable RowSteps condition, int width, boolean nullsMatch)
    implements Serializable {

  public enum Kind {
    INNER,
    OUTER,
    SEMI,
    ANTI,
    /** Adds a column that says whether the row has a match. */
    EXISTENCE
  }
}
