package dev.plusminus.rule;

import dev.plusminus.result.Status;

/** Ends a run from outside its rule, so that each rule can be written as its paper states it. */
public final class Stop extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final Status status;

  private Stop(Status status, String cause) {
    super(cause, null, false, false);
    this.status = status;
  }

  /** The budget set by {@code option} is spent. */
  public static Stop budget(String option) {
    return new Stop(Status.BUDGET_EXHAUSTED, option);
  }

  public static Stop exact() {
    return new Stop(Status.EXACT, "");
  }

  public static Stop dataExhausted() {
    return new Stop(Status.DATA_EXHAUSTED, "");
  }

  public Status status() {
    return status;
  }
}
