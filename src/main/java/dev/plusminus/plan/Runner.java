package dev.plusminus.plan;

import dev.plusminus.engine.Budget;
import dev.plusminus.message.Causes;
import dev.plusminus.message.Secrets;
import dev.plusminus.result.Audit;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Explanation;
import dev.plusminus.source.input.Input;
import dev.plusminus.source.input.InputSpec;
import dev.plusminus.source.input.TableFormats;
import dev.plusminus.source.parquet.Widening;
import dev.plusminus.source.text.NotSplittableException;
import dev.plusminus.spark.Jobs;
import dev.plusminus.storage.ReadMeter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * Runs a request, and begins again when the input turns out to need another way of reading.
 * Every failure leaves here as one clear message where it can, and with no secret in it.
 */
public final class Runner {
  private final RequestSpec request;
  private final SparkSession spark;
  private final List<? extends Dataset<?>> datasets;
  private final Secrets secrets;

  private List<InputSpec> sources;
  private @Nullable String notBlocks;

  /** The schemas of files that were found to hold wider types than their table's first. */
  private final Set<StructType> widerFiles = new LinkedHashSet<>();

  /** What the calling thread asks of object stores, as it lists and surveys them. */
  private final ReadMeter meter = new ReadMeter();

  /** For a caller's Datasets, or else for inputs that are still to be opened. */
  public Runner(
      RequestSpec request,
      SparkSession spark,
      List<? extends Dataset<?>> datasets,
      List<InputSpec> sources) {
    this.request = request;
    this.spark = spark;
    this.datasets = datasets;
    this.sources = sources;

    Map<String, String> texts = new HashMap<>();
    sources.forEach(
        source -> source.texts().forEach((key, value) -> texts.put(key + texts.size(), value)));
    this.secrets = new Secrets(texts);
    int inputs = datasets.size() + sources.size();
    boolean two = request.quantity().hasTwoPopulations();
    if (inputs != 1 && !(two && inputs == 2)) {
      throw new BadInputException(
          "%s takes %s, not %d.",
          request.quantity(), two ? "one input or two" : "one input", inputs);
    }
    if (two && inputs == 1 && (request.first() == null || request.second() == null)) {
      throw new BadInputException(
          "%s needs two populations: give --first and --second, or --second-input.",
          request.quantity());
    }
  }

  public Estimate estimate() {
    return run(request.maxQueries(), (plan, jobs) -> new Execution(plan, jobs, meter).estimate());
  }

  /** The cap on queries is for each trial, and not for the audit's own scan. */
  public Audit audit(int trials) {
    AuditRun.check(request, trials);
    return run(
        Integer.MAX_VALUE, (plan, jobs) -> AuditRun.run(new Execution(plan, jobs, meter), trials));
  }

  public Explanation explain() {
    return run(0, (plan, jobs) -> Explainer.of(plan));
  }

  /**
   * Spark's planner and MLlib look for the session on the thread, which may have none or another.
   */
  private <T> T run(int maxQueries, BiFunction<Plan, Jobs, T> work) {
    Budget budget = new Budget(maxQueries, request.timeout());
    scala.Option<SparkSession> before = SparkSession.getActiveSession();
    SparkSession.setActiveSession(spark);
    try {
      return retry(budget, work);
    } finally {
      if (before.isDefined()) {
        SparkSession.setActiveSession(before.get());
      } else {
        SparkSession.clearActiveSession();
      }
    }
  }

  private <T> T retry(Budget budget, BiFunction<Plan, Jobs, T> work) {
    String title =
        request.name() != null
            ? request.name()
            : request.describe(Objects.toString(request.measure(), "rows"));
    while (true) {
      List<Input> inputs = new ArrayList<>();
      try (Jobs jobs = new Jobs(spark, budget, title)) {
        open(inputs, budget);
        return work.apply(Planner.plan(request, inputs, notBlocks, jobs), jobs);
      } catch (Exception e) {
        // Spark throws checked exceptions without declaring them.
        if (!prepareRetry(e, inputs)) {
          RuntimeException plain = plain(e, inputs);
          if (plain == null) {
            throw e;
          }
          throw plain;
        }
      }
    }
  }

  /** The same source or Dataset twice is one input, whose populations may overlap. */
  private void open(List<Input> inputs, Budget budget) {
    datasets.stream().distinct().forEach(data -> inputs.add(Input.of(data)));
    for (InputSpec source : new LinkedHashSet<>(sources)) {
      Input input = source.open(spark);
      for (StructType ofFile : source.statesTypes() ? Set.<StructType>of() : widerFiles) {
        input = input.widenedFor(ofFile);
      }
      inputs.add(input);
    }
    for (Input input : inputs) {
      budget.countMetadataQueries(input.metadataQueries());
      TableFormats.refuseRawFiles(input.data());
    }
  }

  private boolean prepareRetry(Exception failure, List<Input> inputs) {
    NotSplittableException notSplittable = Causes.find(failure, NotSplittableException.class);
    if (notSplittable != null && notBlocks == null) {
      notBlocks = String.valueOf(notSplittable.getMessage());
      // Only the strict readers take this option to mean no more than "read each file from its
      // start".
      setOption(inputs, Input::isSurveyed, "multiLine");
      return true;
    }
    Widening.Conflict conflict = Causes.find(failure, Widening.Conflict.class);
    if (conflict != null) {
      return datasets.isEmpty() && widerFiles.add(conflict.ofFile());
    }
    // Spark takes a table's columns from one file, so a column that later files gained needs a
    // merge.
    return Faults.isUnknownColumn(failure)
        && setOption(inputs, Input::mayGainColumns, "mergeSchema");
  }

  /** Turns an option on for the sources whose inputs pass a test. False if that changes nothing. */
  private boolean setOption(List<Input> inputs, Predicate<Input> test, String option) {
    List<InputSpec> before = sources;
    List<InputSpec> opened = before.stream().distinct().limit(inputs.size()).toList();
    sources =
        before.stream()
            .map(
                source ->
                    opened.contains(source) && test.test(inputs.get(opened.indexOf(source)))
                        ? source.option(option, "true")
                        : source)
            .toList();
    return !sources.equals(before);
  }

  /** The exception to throw instead; null if this one will do. */
  private @Nullable RuntimeException plain(Exception failure, List<Input> inputs) {
    String message = Faults.explain(failure);
    if (message != null) {
      String note =
          Faults.isUnknownColumn(failure)
              ? inputs.stream().map(Input::noteOnColumns).distinct().collect(Collectors.joining())
              : "";
      return new BadInputException("%s", secrets.mask(message + note));
    }
    String chain =
        Causes.chain(failure).stream()
            .map(Throwable::toString)
            .collect(Collectors.joining("\nCaused by: "));
    if (secrets.mask(chain).equals(chain)) {
      return null;
    }
    RuntimeException masked = new IllegalStateException(secrets.mask(chain));
    masked.setStackTrace(failure.getStackTrace());
    return masked;
  }
}
