package dev.plusminus.plan.sql;

/** No sample can answer the query. The message says why, in words that follow "exact, because". */
public final class NeedsScan extends RuntimeException {
  private static final long serialVersionUID = 1;

  public NeedsScan(String reason) {
    super(reason, null, false, false);
  }

  public String reason() {
    return String.valueOf(getMessage());
  }
}
