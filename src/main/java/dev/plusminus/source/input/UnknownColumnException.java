package dev.plusminus.source.input;

/** A column was not found. A table whose files differ may have it once their schemas are merged. */
public final class UnknownColumnException extends RuntimeException {
  private static final long serialVersionUID = 1;

  UnknownColumnException(String message) {
    super(message, null, false, false);
  }
}
