package dev.plusminus.source.input;

import org.apache.spark.sql.AnalysisException;

/** A column was not found. A table whose files differ may have it once their schemas are merged. */
public final class UnknownColumnException extends RuntimeException {
  private static final long serialVersionUID = 1;

  UnknownColumnException(String message) {
    super(message, null, false, false);
  }

  /** Whether a column was not found, by name or in SQL. */
  public static boolean isOne(Throwable thrown) {
    return thrown instanceof UnknownColumnException
        || (thrown instanceof AnalysisException
            && String.valueOf(thrown.getMessage())
                .matches("(?s)\\[(UNRESOLVED_COLUMN|FIELD_NOT_FOUND).*"));
  }
}
