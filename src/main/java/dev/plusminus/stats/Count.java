package dev.plusminus.stats;

/** Σm. */
public record Count() implements Aggregate {
  @Override
  public double estimate(Totals totals) {
    return totals.rows();
  }

  @Override
  public Residual residual(Totals totals) {
    return Residual.OF_COUNTS;
  }

  @Override
  public boolean isTotal() {
    return true;
  }

  @Override
  public double ofNoRows() {
    return 0;
  }
}
