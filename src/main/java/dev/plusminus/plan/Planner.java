package dev.plusminus.plan;

import dev.plusminus.design.Statistic;
import dev.plusminus.design.Strata;
import dev.plusminus.engine.TableFacts;
import dev.plusminus.plan.query.RowQuery;
import dev.plusminus.plan.query.RowValue;
import dev.plusminus.plan.query.RowWork;
import dev.plusminus.plan.query.Snapshots;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Method;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Warning;
import dev.plusminus.rule.Constant;
import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Rules;
import dev.plusminus.rule.Stop;
import dev.plusminus.source.BlockSource;
import dev.plusminus.source.input.Input;
import dev.plusminus.spark.Jobs;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Variance;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** Makes the {@link Plan} of a request. It reads metadata, and no row. */
final class Planner {

  /**
   * By rows, the scan is already paid for once; a need past this share calls for the exact answer.
   */
  private static final double SCAN_SHARE_OF_ROWS = 1.0 / 3;

  private final RequestSpec request;
  private final Goal goal;
  private final boolean auto;
  private final List<Input> inputs;
  private final Resolver resolved;
  private final List<Warning> warnings = new ArrayList<>();
  private final Map<String, String> detected = new LinkedHashMap<>();

  private Planner(RequestSpec request, List<Input> opened) {
    Snapshots snapshots = new Snapshots(request.snapshots());
    this.inputs = opened.stream().map(input -> input.with(snapshots.pin(input.data()))).toList();
    this.request = request;
    this.goal = request.goal();
    this.auto = request.sampling() == Sampling.AUTO;

    this.resolved = new Resolver(request, inputs);
    detected.putAll(inputs.get(0).detected());
    inputs.stream()
        .skip(1)
        .forEach(
            second ->
                second.detected().forEach((key, value) -> detected.put("second." + key, value)));
    detected.putAll(snapshots.detected());
  }

  /** {@code foundUnsafe} is why an earlier attempt could not go on by blocks. */
  static Plan plan(
      RequestSpec request, List<Input> inputs, @Nullable String foundUnsafe, Jobs jobs) {
    Planner planner = new Planner(request, inputs);
    if (foundUnsafe != null && !inputs.get(0).isSurveyed()) {
      planner.warn(
          "quoted-line-breaks",
          foundUnsafe + ". Spark's reader needs the option multiLine for those.");
    }
    planner.warnings.addAll(planner.resolved.warnings);
    try {
      return planner.plan(
          Optional.ofNullable(foundUnsafe).or(planner::whyRequestWantsNoBlocks), jobs);
    } catch (Stop stop) {
      return planner.finish(
          request.goal(),
          planner.each(SurveyedInput::unread),
          List.of(),
          planner.auto ? Sampling.ROWS : request.sampling(),
          "a budget ran out before any sampling");
    }
  }

  private <T> List<T> each(BiFunction<Input, RowQuery, T> make) {
    return IntStream.range(0, resolved.queries.size())
        .mapToObj(
            part ->
                make.apply(
                    inputs.get(Math.min(part, inputs.size() - 1)), resolved.queries.get(part)))
        .toList();
  }

  private Plan plan(Optional<String> ruledOut, Jobs jobs) {
    boolean stratified = goal.isStratified() && !request.needsFitting();
    List<SurveyedInput> sources =
        each(
            (input, query) ->
                SurveyedInput.of(
                    input, query, resolved.measure, ruledOut.isEmpty(), stratified, jobs));
    Goal bounded = withBounds(sources.get(0));
    Optional<String> whyNot = ruledOut;
    List<Strata> strata = new ArrayList<>();
    long pilot = Rules.pilot(goal, true);
    for (SurveyedInput source : sources) {
      whyNot = whyNot.or(source::whyNotBlocks);
      if (whyNot.isEmpty()) {
        RowWork work = resolved.queries.get(strata.size()).work();
        Strata own =
            stratified
                ? Strata.of(
                    source.statistics(),
                    BlockChoice.guard(source.blocks(), request, true),
                    source.keySpans(work))
                : Strata.none(source.statistics());
        if (!stratified && goal.method() == Method.GUARDED && !goal.isPriced()) {
          pilot =
              Math.max(
                  pilot,
                  BlockChoice.guard(source.blocks(), request, true)
                      .randomDraws(source.statistics().blocks()));
        }
        strata.add(own);
        whyNot =
            auto
                ? BlockChoice.whyNotWorthIt(
                    source.blocks(), Math.max(pilot, own.leastDrawn()), request)
                : whyNot;
      }
    }
    if (whyNot.isEmpty()) {
      return finish(
          pilot > Rules.pilot(goal, true) ? bounded.with(Constant.PILOT, pilot) : bounded,
          sources,
          strata,
          Sampling.BLOCKS,
          BlockChoice.describe(
              sources.stream().<BlockSource<?>>map(SurveyedInput::blocks).toList(),
              request,
              warnings));
    }
    if (request.sampling() == Sampling.BLOCKS && goal.method() != Method.EXACT) {
      warn("blocks-unavailable", "Rows were sampled, and not blocks: " + whyNot.get() + ".");
    }
    boolean head = request.sampling() == Sampling.HEAD && !scanIsTheAnswer();
    return finish(bounded, sources, List.of(), head ? Sampling.HEAD : Sampling.ROWS, whyNot.get());
  }

  /** Why a request does not want blocks, whatever its input. */
  private Optional<String> whyRequestWantsNoBlocks() {
    if (goal.method() == Method.EXACT && request.maxRows() == Long.MAX_VALUE) {
      return Optional.of("an exact answer reads every row");
    }
    if (request.sampling() == Sampling.ROWS || request.sampling() == Sampling.HEAD) {
      return Optional.of("asked for");
    }
    if (goal.variance() == Variance.POISSON || goal.variance() == Variance.BINOMIAL) {
      return Optional.of("the Poisson and binomial variances are those of single rows");
    }
    if (goal.constants().has(Constant.INVERSE)) {
      return Optional.of("inverse sampling adds up single rows");
    }
    if (auto && goal.isPriced()) {
      return Optional.of("the costs that were given are those of single rows");
    }
    return Optional.of("a proof from bounds needs about as many blocks as it does rows")
        .filter(why -> auto && goal.needsBounds());
  }

  /**
   * The scan that would sample rows also counts them, so a plain count has nothing left to
   * estimate.
   */
  private boolean scanIsTheAnswer() {
    return request.maxRows() == Long.MAX_VALUE
        && (goal.method() == Method.EXACT || resolved.queries.get(0).work().at().length == 0);
  }

  /** Bounds that need no option are those of a boolean, and those in a plain column's metadata. */
  private Goal withBounds(SurveyedInput source) {
    if (!goal.needsBounds() || goal.constants().has(Constant.BOUNDS)) {
      return goal;
    }
    RowWork work = resolved.queries.get(0).work();
    Interval share = new Interval(0, 1);
    boolean isShare =
        work.first() instanceof RowValue.One
            || work.first().equals(RowValue.Scalar.of(DataTypes.BooleanType));
    Interval bounds =
        (isShare ? Optional.of(share) : source.bounds(work).bound())
            .filter(known -> !request.needsFitting())
            .orElseThrow(
                () ->
                    new BadInputException(
                        "--method %s needs --bounds A,B: the least and greatest value that %s can"
                            + " have.",
                        goal.method(), resolved.measure.what()));
    detected.put("bounds", bounds.lower() + "," + bounds.upper());
    if (!goal.isOfTable() && !bounds.equals(share)) {
      warn(
          "bounds-from-table",
          "The bounds are this table's own extremes, which its process may pass. Give --bounds.");
    }
    return goal.with(Constant.BOUNDS, bounds);
  }

  private Plan finish(
      Goal settled,
      List<SurveyedInput> sources,
      List<Strata> strata,
      Sampling sampling,
      String reason) {
    boolean scansOnly = sampling != Sampling.BLOCKS && scanIsTheAnswer();
    List<Plan.Part> parts = new ArrayList<>();
    for (SurveyedInput source : sources) {
      RowQuery query = resolved.queries.get(parts.size());
      Optional<Strata> own =
          strata.isEmpty() ? Optional.empty() : Optional.of(strata.get(parts.size()));
      // A sampler that was asked for by name, or whose units have a price, runs until the table
      // ends.
      double scanShare =
          !auto || goal.isPriced()
              ? 1
              : own.isPresent() ? source.blocks().breakEven() : SCAN_SHARE_OF_ROWS;
      if (own.isPresent() && BlockChoice.isMostlyPruned(source.blocks())) {
        scanShare = Double.POSITIVE_INFINITY;
      }
      parts.add(
          new Plan.Part(
              source,
              query.with(query.work().allowing(RowWork.Allowed.by(settled))),
              own,
              scanShare,
              facts(source, query.work(), sampling, scansOnly)));
    }
    return new Plan(
        request,
        request.describe(resolved.measure.what()),
        resolved.measure,
        settled,
        parts,
        sampling,
        reason,
        scansOnly,
        resolved.columnsAsWritten,
        detected,
        warnings);
  }

  /** What {@code guarded} should know of a table, beyond what its strata hold. */
  private TableFacts facts(
      SurveyedInput source, RowWork work, Sampling sampling, boolean scansOnly) {
    boolean guarded = goal.method() == Method.GUARDED && !scansOnly;
    boolean fellBack = auto && sampling == Sampling.ROWS && !goal.isPriced();
    // The extremes may lie outside a filter or a group. Then they are worth an exact scan, which
    // costs no more than sampling rows did, but not a missed target.
    boolean mayScan =
        goal.isOfTable()
            && request.maxRows() == Long.MAX_VALUE
            && request.maxQueries() == Integer.MAX_VALUE;
    boolean heedsExtremes =
        guarded && fellBack && (mayScan || (!goal.grouped() && !source.filtersRows()));
    return new TableFacts(
        heedsExtremes ? source.range(work) : new Statistic.Absent<>(),
        guarded && sampling != Sampling.HEAD ? source.listedGroups(work) : Set.of(),
        inputs.size() == 1);
  }

  private void warn(String code, String message) {
    warnings.add(new Warning(code, message));
  }
}
