package dev.plusminus.stats;

/** Σy / Σm. */
public record Mean() implements Aggregate {
  @Override
  public double estimate(Totals totals) {
    return totals.mean(0);
  }

  @Override
  public Residual residual(Totals totals) {
    return Residual.about(totals.mean(0), totals.rows());
  }

  @Override
  public boolean isTotal() {
    return false;
  }
}
