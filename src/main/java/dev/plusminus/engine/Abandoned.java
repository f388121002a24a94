package dev.plusminus.engine;

/**
 * A sample turned out to be of no use, for a reason that only its rows show. The message says why,
 * in words that follow "exact, because".
 */
public final class Abandoned extends RuntimeException {
  private static final long serialVersionUID = 1;

  public Abandoned(String reason) {
    super(reason, null, false, false);
  }

  public String reason() {
    return String.valueOf(getMessage());
  }
}
