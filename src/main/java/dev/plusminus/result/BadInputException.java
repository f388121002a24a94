package dev.plusminus.result;

import java.util.Locale;

/** A request or its input cannot be used. The message names the cause and what to do about it. */
public final class BadInputException extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  /**
   * Creates the exception.
   *
   * @param format a {@link String#format} pattern, applied in the root locale
   * @param arguments its arguments
   */
  @SuppressWarnings("AnnotateFormatMethod")
  public BadInputException(String format, Object... arguments) {
    super(String.format(Locale.ROOT, format, arguments).replaceAll("\\s*\\R\\s*", " "));
  }
}
