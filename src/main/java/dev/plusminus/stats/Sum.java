package dev.plusminus.stats;

/** Σy. */
public record Sum() implements Aggregate {
  @Override
  public double estimate(Totals totals) {
    return totals.sum(0);
  }

  @Override
  public Residual residual(Totals totals) {
    return Residual.about(0, 1);
  }

  @Override
  public boolean isTotal() {
    return true;
  }
}
