package dev.plusminus.source;

/**
 * Blocks would not give the rows of Spark's own scan. The message says why, as a result's reason
 * does.
 */
public final class NotByBlocks extends RuntimeException {
  private static final long serialVersionUID = 1;

  public NotByBlocks(String reason) {
    super(reason, null, false, false);
  }

  public String reason() {
    return String.valueOf(getMessage());
  }
}
