package dev.plusminus.source.text;

/** A text file turned out to need reading from its start, so the run must begin again by rows. */
public final class NotSplittableException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public NotSplittableException(String reason) {
    super(reason, null, false, false);
  }

  public static NotSplittableException quotedLineBreak(String file) {
    return new NotSplittableException(file + " shows signs of line breaks inside quotes");
  }
}
