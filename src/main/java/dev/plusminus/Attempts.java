package dev.plusminus;

import dev.plusminus.input.Faults;
import dev.plusminus.input.Input;
import dev.plusminus.input.TableFormats;
import dev.plusminus.input.Widening;
import dev.plusminus.message.Secrets;
import dev.plusminus.procedure.Budget;
import dev.plusminus.procedure.Recipe;
import dev.plusminus.result.Audit;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Estimate;
import dev.plusminus.scan.Jobs;
import dev.plusminus.storage.ReadMeter;
import dev.plusminus.text.NotSplittableException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * Runs a request, and begins again when the input turns out to need another way of reading. Every
 * failure leaves here as one clear message where it can, and with no secret in it.
 */
final class Attempts {
  private final Settings settings;
  private final Recipe recipe;
  private final SparkSession spark;
  private final List<? extends Dataset<?>> datasets;
  private final Secrets secrets;

  private final long seed;
  private List<Source> sources;
  private @Nullable String notBlocks;

  /** The schemas of files that were found to hold wider types than their table's first. */
  private final Set<StructType> widerFiles = new LinkedHashSet<>();

  /** What the calling thread asks of object stores, as it lists and surveys them. */
  private final ReadMeter meter = new ReadMeter();

  private Attempts(
      Settings settings,
      SparkSession spark,
      List<? extends Dataset<?>> datasets,
      List<Source> sources) {
    this.settings = settings;
    this.recipe = settings.recipe();
    this.spark = spark;
    this.datasets = datasets;
    this.sources = sources;
    this.seed = settings.seedOrRandom();

    Map<String, String> texts = new HashMap<>();
    sources.forEach(
        source -> source.texts().forEach((key, value) -> texts.put(key + texts.size(), value)));
    this.secrets = new Secrets(texts);
    int inputs = datasets.size() + sources.size();
    boolean two = settings.quantity.hasTwoPopulations();
    if (inputs != 1 && !(two && inputs == 2)) {
      throw new BadInputException(
          "%s takes %s, not %d.",
          settings.quantity, two ? "one input or two" : "one input", inputs);
    }
    if (two && inputs == 1 && (settings.first == null || settings.second == null)) {
      throw new BadInputException(
          "%s needs two populations: give --first and --second, or --second-input.",
          settings.quantity);
    }
  }

  static Attempts on(Settings settings, List<? extends Dataset<?>> datasets) {
    return new Attempts(settings, datasets.get(0).sparkSession(), datasets, List.of());
  }

  static Attempts on(Settings settings, SparkSession spark, List<Source> sources) {
    return new Attempts(settings, spark, List.of(), sources);
  }

  Estimate estimate() {
    return run(new Budget(settings.maxQueries, settings.timeout), Setup::estimate);
  }

  /** The cap on queries is for each trial, and not for the audit's own scan. */
  Audit audit(int trials) {
    Auditing.check(settings, trials);
    return run(
        new Budget(Integer.MAX_VALUE, settings.timeout), setup -> Auditing.run(setup, trials));
  }

  /**
   * Spark's planner and MLlib look for the session on the thread, which may have none or another.
   */
  private <T> T run(Budget budget, Function<Setup, T> work) {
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

  private <T> T retry(Budget budget, Function<Setup, T> work) {
    while (true) {
      List<Input> inputs = new ArrayList<>();
      try (Jobs jobs =
          new Jobs(
              spark,
              budget,
              settings.name != null
                  ? settings.name
                  : settings.describe(
                      String.valueOf(Objects.requireNonNullElse(settings.measure, "rows"))))) {
        open(inputs, budget);
        return work.apply(new Setup(settings, recipe, inputs, jobs, seed, notBlocks, meter));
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
    for (Source source : new LinkedHashSet<>(sources)) {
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
    NotSplittableException notSplittable = Faults.find(failure, NotSplittableException.class);
    if (notSplittable != null && notBlocks == null) {
      notBlocks = String.valueOf(notSplittable.getMessage());
      // Only the strict readers take this option to mean no more than "read each file from its
      // start".
      setOption(inputs, Input::isSurveyed, "multiLine");
      return true;
    }
    Widening.Conflict conflict = Faults.find(failure, Widening.Conflict.class);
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
    List<Source> before = sources;
    List<Source> opened = before.stream().distinct().limit(inputs.size()).toList();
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
        Faults.chain(failure).stream()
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
