package dev.plusminus.plan;

import dev.plusminus.engine.Budget;
import dev.plusminus.message.Causes;
import dev.plusminus.message.Secrets;
import dev.plusminus.result.BadInputException;
import dev.plusminus.rule.Stop;
import dev.plusminus.source.input.Input;
import dev.plusminus.source.input.InputSpec;
import dev.plusminus.source.input.TableFormats;
import dev.plusminus.source.parquet.Widening;
import dev.plusminus.source.text.NotSplittableException;
import dev.plusminus.spark.Internals;
import dev.plusminus.spark.Jobs;
import dev.plusminus.storage.ReadMeter;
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
 * Opens a request's inputs for some work, and begins again when one turns out to need another way
 * of reading. Every failure leaves here as one clear message where it can, and with no secret in
 * it.
 */
final class Attempts {
  private final SparkSession spark;
  private final List<? extends Dataset<?>> datasets;
  private final Secrets secrets;

  private List<InputSpec> sources;
  private @Nullable String notBlocks;

  /** The schemas of files that were found to hold wider types than their table's first. */
  private final Set<StructType> widerFiles = new LinkedHashSet<>();

  /** What the calling thread asks of object stores, as it lists and surveys them. */
  final ReadMeter meter = new ReadMeter();

  /** For a caller's Datasets, or else for inputs that are still to be opened. */
  Attempts(
      SparkSession spark,
      List<? extends Dataset<?>> datasets,
      List<InputSpec> sources,
      @Nullable String sql) {

    this.spark = spark;
    this.datasets = datasets;
    this.sources = sources;

    Map<String, String> texts =
        new HashMap<>(Secrets.optionsIn(Objects.requireNonNullElse(sql, "")));
    sources.forEach(
        source -> source.texts().forEach((key, value) -> texts.put(key + texts.size(), value)));
    this.secrets = new Secrets(texts);
  }

  /** One attempt. {@code notBlocks} is why an earlier one could not go on by blocks. */
  interface Work<T> {
    T on(List<Input> inputs, @Nullable String notBlocks, Jobs jobs);
  }

  /**
   * Spark's planner and MLlib look for the session on the thread, which may have none or another.
   */
  <T> T run(String title, Budget budget, Work<T> work, Function<Stop, T> ifStopped) {
    scala.Option<SparkSession> before = SparkSession.getActiveSession();
    SparkSession.setActiveSession(spark);
    try {
      return retry(title, budget, work, ifStopped);
    } finally {
      if (before.isDefined()) {
        SparkSession.setActiveSession(before.get());
      } else {
        SparkSession.clearActiveSession();
      }
    }
  }

  private <T> T retry(String title, Budget budget, Work<T> work, Function<Stop, T> ifStopped) {
    while (true) {
      List<Input> inputs = new ArrayList<>();
      try (Jobs jobs = new Jobs(spark, budget, title)) {
        // Spark lists many partitions in a job, which the timeout must reach too.
        return jobs.run(
            "listing",
            () -> {
              open(inputs, budget);
              return work.on(inputs, notBlocks, jobs);
            });
      } catch (Stop stop) {
        return ifStopped.apply(stop);
      } catch (LinkageError e) {
        if (!Internals.noteIfMissing(e)) {
          throw e;
        }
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
    if (Internals.noteIfMissing(failure)) {
      return true;
    }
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

  /** For work that has no result to give without a plan. */
  static <T> T refuse(Stop stop) {
    throw new BadInputException(
        "%s was reached before the files were listed. Raise it.",
        String.valueOf(stop.getMessage()));
  }
}
