package dev.plusminus.result;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Inline SVG plots. Horizontal positions are percentages and vertical ones are pixels, so a plot
 * fits any width while its text keeps its size.
 */
final class Plots {
  private static final int MOST_LINES = 200;
  private static final int MOST_LABELS = 6;
  private static final int HEIGHT = 200;
  private static final int TICK = 10;

  private Plots() {}

  /** A linear map from values to shares of an axis, with a margin at both ends. */
  private record Axis(double low, double high) {
    static Axis over(Stream<@Nullable Double> values) {
      DoubleSummaryStatistics range =
          values.filter(Objects::nonNull).mapToDouble(v -> v).summaryStatistics();
      return new Axis(range.getMin(), range.getMax());
    }

    double at(double value) {
      return high > low ? 0.04 + 0.92 * (value - low) / (high - low) : 0.5;
    }

    double y(double value) {
      return HEIGHT * (1 - at(value));
    }

    String label(double value) {
      return Figures.rounded(value, high > low ? (high - low) / 2 : null);
    }
  }

  /** The interval after each stage, over the band that the target allows. */
  static String stages(Estimate result) {
    List<Stage> stages =
        result.stages().stream().filter(stage -> stage.estimate() != null).toList();
    if (stages.isEmpty() || (stages.size() == 1 && result.status() == Status.EXACT)) {
      return "";
    }
    double last = requireNonNull(stages.get(stages.size() - 1).estimate());
    double relative = Objects.requireNonNullElse(result.relative(), 0.0);
    double target =
        Math.max(
            Objects.requireNonNullElse(result.within(), 0.0),
            relative * Math.abs(last) / (1 + relative));
    // With groups each stage may show another group, so only the widths compare.
    boolean widthsOnly = !result.groups().isEmpty();
    double middle = widthsOnly ? 0 : last;
    double[][] bars = new double[stages.size()][];
    for (int i = 0; i < bars.length; i++) {
      double centre = widthsOnly ? 0 : requireNonNull(stages.get(i).estimate());
      double halfWidth = Objects.requireNonNullElse(stages.get(i).halfWidth(), 0.0);
      bars[i] = new double[] {centre - halfWidth, centre, centre + halfWidth};
    }
    Axis axis =
        Axis.over(
            DoubleStream.concat(
                    Arrays.stream(bars).flatMapToDouble(Arrays::stream),
                    DoubleStream.of(middle - target, middle + target))
                .boxed());
    StringBuilder svg = new StringBuilder();
    svg.append(
        format(
            "<rect class=\"band\" y=\"%.1f\" width=\"100%%\" height=\"%.1f\"/>",
            axis.y(middle + target), axis.y(middle - target) - axis.y(middle + target)));
    svg.append(gridline(axis, axis.low()))
        .append(gridline(axis, middle))
        .append(gridline(axis, axis.high()));
    int every = (bars.length + MOST_LABELS - 1) / MOST_LABELS;
    for (int i = 0; i < bars.length; i++) {
      double x = 15 + 85 * (i + 0.5) / bars.length;
      svg.append(upright("bar", x, axis, bars[i][0], bars[i][2]));
      svg.append(
          format(
              "<circle class=\"bar\" cx=\"%.2f%%\" cy=\"%.1f\" r=\"3\"/>", x, axis.y(bars[i][1])));
      if ((bars.length - 1 - i) % every == 0) {
        svg.append(
            format(
                "<text x=\"%.2f%%\" y=\"%d\" text-anchor=\"middle\">%s</text>",
                x, HEIGHT + 14, Figures.count(stages.get(i).size())));
      }
    }
    String note =
        (widthsOnly ? "The widest group's interval" : "The interval")
            + " against the "
            + (result.sampling() == Sampling.BLOCKS ? "blocks" : "rows")
            + " drawn."
            + (target > 0 ? " The band is the target." : "");
    return figure("Stage by stage", HEIGHT + 20, svg, note);
  }

  /**
   * For each population, the table from left to right: a tick for each block drawn, under a dot at
   * its figure.
   */
  static String strips(Estimate result, String values) {
    StringBuilder html = new StringBuilder();
    for (int part = 0; part < result.strips().size(); part++) {
      Strip strip = result.strips().get(part);
      String whose =
          result.strips().size() == 1
              ? ""
              : part == 0 ? ": first population" : ": second population";
      html.append(
          figure(
              "Where the blocks were drawn" + whose,
              HEIGHT + TICK + 20,
              marks(strip),
              "Each tick is a block, in the order of the table. Its dot is "
                  + (strip.figure().equals("mean")
                      ? "the mean of " + values
                      : "the number of rows that it gave")
                  + ". A stretch of dots apart from the rest is an incident. Of a large sample, the"
                  + " highest and lowest are shown."));
    }
    return html.toString();
  }

  private static CharSequence marks(Strip strip) {
    StringBuilder svg = new StringBuilder();
    Axis axis = Axis.over(strip.values().stream());
    if (axis.low() <= axis.high()) {
      svg.append(gridline(axis, axis.low()))
          .append(axis.high() > axis.low() ? gridline(axis, axis.high()) : "");
    }
    for (int i = 0; i < strip.positions().size(); i++) {
      double x = 15 + 85 * strip.positions().get(i);
      svg.append(
          format(
              "<line class=\"tick\" x1=\"%1$.2f%%\" x2=\"%1$.2f%%\" y1=\"%2$d\" y2=\"%3$d\"/>",
              x, HEIGHT, HEIGHT + TICK));
      Double value = strip.values().get(i);
      if (value != null) {
        svg.append(
            format(
                "<circle class=\"dot\" cx=\"%.2f%%\" cy=\"%.1f\" r=\"2\"><title>%s, %.1f%% of the"
                    + " way</title></circle>",
                x, axis.y(value), axis.label(value), 100 * strip.positions().get(i)));
      }
    }
    return svg.append(
        format(
            "<text x=\"15%%\" y=\"%1$d\">first row</text><text x=\"100%%\" y=\"%1$d\""
                + " text-anchor=\"end\">last row</text>",
            HEIGHT + TICK + 14));
  }

  /** One line for each group or part, on a shared axis. */
  static String forest(List<Text.Line> all) {
    List<Text.Line> lines = all.subList(0, Math.min(all.size(), MOST_LINES));
    if (lines.stream().allMatch(line -> line.estimate() == null)) {
      return "";
    }
    Axis axis =
        Axis.over(
            lines.stream().flatMap(line -> Stream.of(line.estimate(), line.lower(), line.upper())));
    StringBuilder html = new StringBuilder();
    for (Text.Line line : lines) {
      html.append("<div class=\"row\"><div>").append(Html.escape(line.label()));
      html.append("<small>")
          .append(Html.figures(line.figures()))
          .append("</small></div><svg height=\"16\">");
      String style = line.met() ? "bar" : "miss";
      Double lower = line.lower();
      Double upper = line.upper();
      Double estimate = line.estimate();
      if (lower != null && upper != null) {
        html.append(
            format(
                "<line class=\"%s\" x1=\"%.2f%%\" x2=\"%.2f%%\" y1=\"8\" y2=\"8\"/>",
                style, 100 * axis.at(lower), 100 * axis.at(upper)));
      }
      if (estimate != null) {
        html.append(
            format(
                "<circle class=\"%s\" cx=\"%.2f%%\" cy=\"8\" r=\"3\"/>",
                style, 100 * axis.at(estimate)));
      }
      html.append("</svg></div>");
    }
    html.append(
        format(
            "<div class=\"row\"><div></div><svg height=\"16\"><text y=\"12\">%s</text><text"
                + " x=\"100%%\" y=\"12\" text-anchor=\"end\">%s</text></svg></div>",
            axis.label(axis.low()), axis.label(axis.high())));
    if (all.size() > lines.size()) {
      html.append(
          format(
              "<p class=\"note\">The first %d of %,d groups. The JSON has them all.</p>",
              lines.size(), all.size()));
    }
    return html.toString();
  }

  static String shareRead(Estimate result) {
    Long tableBytes = result.tableBytes();
    if (tableBytes == null || tableBytes == 0) {
      return "";
    }
    double share = (double) result.bytesRead() / tableBytes;
    String svg =
        format(
            "<rect width=\"100%%\" height=\"12\" fill=\"#8883\"/><rect width=\"%.2f%%\""
                + " height=\"12\" fill=\"#2f6fbf\"/>",
            Math.max(0.3, 100 * Math.min(1, share)));
    return figure(
        "How much was read",
        12,
        svg,
        Figures.percent(share) + " of the table's " + Figures.bytes(tableBytes) + ".");
  }

  /** Each trial's interval against the exact answer; with groups, each trial's sample size. */
  static String trials(Audit audit) {
    List<Audit.Trial> trials = audit.firstTrials();
    Double exact = audit.exact();
    Axis axis =
        exact == null
            ? new Axis(0, audit.sampleSize().max())
            : Axis.over(
                Stream.concat(
                    Stream.of(exact),
                    trials.stream().flatMap(trial -> Stream.of(trial.lower(), trial.upper()))));
    StringBuilder svg = new StringBuilder(gridline(axis, axis.low()) + gridline(axis, axis.high()));
    for (int i = 0; i < trials.size(); i++) {
      Audit.Trial trial = trials.get(i);
      String style = Boolean.FALSE.equals(trial.covers()) ? "miss thin" : "bar thin";
      double x = 15 + 85 * (i + 0.5) / trials.size();
      Double lower = trial.lower();
      Double upper = trial.upper();
      if (exact == null) {
        svg.append(upright(style, x, axis, 0, (double) trial.sampleSize()));
      } else if (lower != null && upper != null) {
        svg.append(upright(style, x, axis, lower, upper));
      }
    }
    svg.append(exact == null ? "" : gridline(axis, exact));
    String note =
        exact == null
            ? "Each trial's sample size."
            : "Each trial's interval, about the exact answer.";
    return figure(
        "The first " + trials.size() + " trials", HEIGHT, svg, note + " Orange ones missed.");
  }

  private static String upright(String style, double x, Axis axis, double from, double to) {
    return format(
        "<line class=\"%s\" x1=\"%.2f%%\" x2=\"%.2f%%\" y1=\"%.1f\" y2=\"%.1f\"/>",
        style, x, x, axis.y(from), axis.y(to));
  }

  private static String gridline(Axis axis, double value) {
    double y = axis.y(value);
    return format(
        "<line class=\"rule\" x2=\"100%%\" y1=\"%1$.1f\" y2=\"%1$.1f\"/><text"
            + " y=\"%2$.1f\">%3$s</text>",
        y, y - 3, axis.label(value));
  }

  private static String figure(String title, int height, CharSequence svg, String note) {
    return format(
        "<h3>%1$s</h3><svg role=\"img\" aria-label=\"%1$s\" height=\"%2$d\">%3$s</svg><p"
            + " class=\"note\">%4$s</p>",
        title, height, svg, note);
  }

  @SuppressWarnings("AnnotateFormatMethod")
  private static String format(String pattern, Object... arguments) {
    return String.format(Locale.ROOT, pattern, arguments);
  }
}
