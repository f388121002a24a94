package dev.plusminus.result;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.stream.Collectors;

/** The text form of a plan. */
final class PlanText {
  private static final int MOST_COLUMNS = 8;

  private PlanText() {}

  static String of(Explanation plan) {
    StringBuilder text =
        new StringBuilder(Text.heading(plan.name()) + "plan for the " + plan.quantity());
    for (Explanation.Scan scan : plan.sources()) {
      Text.withFacts(text, facts(scan));
    }
    Map<String, String> facts = new LinkedHashMap<>();
    facts.put(
        "sampling", (plan.scansOnly() ? "none" : plan.sampling()) + ": " + plan.samplingReason());
    Explanation.Costs costs = plan.costs();
    if (costs.scanSeconds() != null) {
      facts.put(
          "cost",
          (costs.sampleSeconds() == null
                  ? ""
                  : seconds(costs.sampleSeconds()) + " for a first stage, ")
              + seconds(costs.scanSeconds())
              + " for a scan, roughly, on one core");
    }
    facts.put("rule", plan.scansOnly() ? "one exact scan" : rule(plan));
    if (!plan.stageSizes().isEmpty()) {
      facts.put(
          "stages",
          plan.stageSizes().stream().map(Figures::count).collect(Collectors.joining("; "))
              + " rows");
    }
    Text.putDetected(facts, plan.detected());
    return Text.withFacts(text, facts);
  }

  private static Map<String, String> facts(Explanation.Scan scan) {
    Map<String, String> facts = new LinkedHashMap<>();
    facts.put(
        "source",
        scan.source()
            + (scan.files() == null || scan.tableBytes() == null
                ? ""
                : ": "
                    + Figures.count(scan.files(), "file", "files")
                    + ", "
                    + Figures.bytes(scan.tableBytes()))
            + (scan.blocks() == null
                ? ""
                : ", " + Figures.count(scan.blocks(), "block", "blocks")));
    List<String> columns = scan.columns();
    if (!columns.isEmpty()) {
      facts.put(
          "columns",
          columns.size() > MOST_COLUMNS
              ? Figures.count(columns.size())
              : String.join(", ", columns));
    }
    if (!scan.strata().isEmpty()) {
      facts.put(
          "strata",
          scan.strata().stream()
              .map(
                  some ->
                      String.format(
                          Locale.ROOT,
                          "%,d of %s: %s, at least %,d drawn",
                          some.count(),
                          some.kind(),
                          Figures.count(some.blocks(), "block", "blocks"),
                          some.leastDrawn()))
              .collect(Collectors.joining("\n" + " ".repeat(12))));
    }
    if (scan.pilot() != null) {
      facts.put(
          "pilot",
          Text.units(scan.blocks() == null ? Sampling.ROWS : Sampling.BLOCKS, scan.pilot()));
    }
    return facts;
  }

  private static String rule(Explanation plan) {
    StringJoiner targets = new StringJoiner(" or ", ", to +/- ", "").setEmptyValue("");
    Optional.ofNullable(plan.within())
        .ifPresent(within -> targets.add(Figures.rounded(within, null)));
    Optional.ofNullable(plan.relative())
        .ifPresent(relative -> targets.add(Figures.percent(relative)));
    return plan.method()
        + targets.toString()
        + " at "
        + Figures.confidence(1 - plan.confidence())
        + " confidence, for the "
        + plan.population();
  }

  private static String seconds(double time) {
    return new BigDecimal(time, new MathContext(2)).stripTrailingZeros().toPlainString() + " s";
  }
}
