package dev.plusminus;

import java.util.Map;

/** Figures of the flights sample, computed by DuckDB 2.0. */
public final class Flights {
  public static final String PATH = "data-samples/flights";
  public static final long ROWS = 336_776;
  public static final long ROWS_WITH_DELAY = 327_346;
  public static final double MEAN_DELAY = 6.89537675731489;
  public static final double MEAN_DELAY_IN_JULY = 16.711306683631992;
  public static final double TOTAL_DISTANCE = 350_217_607;
  public static final long OVER_AN_HOUR_LATE = 27_789;
  public static final Map<String, Double> MEAN_DELAY_BY_ORIGIN =
      Map.of("EWR", 9.107054735458092, "JFK", 5.551481036679838, "LGA", 5.783488234130908);

  private Flights() {}
}
