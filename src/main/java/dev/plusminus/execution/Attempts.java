package dev.plusminus.execution;

import dev.plusminus.engine.Budget;
import dev.plusminus.message.Secrets;
import dev.plusminus.rule.Stop;
import dev.plusminus.source.input.Input;
import dev.plusminus.spark.Internals;
import dev.plusminus.spark.Jobs;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import org.apache.spark.sql.SparkSession;

/**
 * Does some work on a request's inputs, and begins again when one turns out to need another way of
 * reading.
 */
record Attempts(SparkSession spark, Openings openings, Secrets secrets) {
  /** Every failure leaves here as one clear message where it can. A {@link Stop} passes. */
  <T> T run(String title, Budget budget, BiFunction<List<Input>, Jobs, T> work) {
    // Spark's planner and MLlib look for the session on the thread, which may have none or another.
    scala.Option<SparkSession> before = SparkSession.getActiveSession();
    SparkSession.setActiveSession(spark);
    try {
      return retry(title, budget, work);
    } finally {
      if (before.isDefined()) {
        SparkSession.setActiveSession(before.get());
      } else {
        SparkSession.clearActiveSession();
      }
    }
  }

  private <T> T retry(String title, Budget budget, BiFunction<List<Input>, Jobs, T> work) {
    while (true) {
      List<Input> inputs = new ArrayList<>();
      try (Jobs jobs = new Jobs(spark, budget, title)) {
        // Spark lists many partitions in a job, which the timeout must reach too.
        return jobs.run(
            "listing",
            () -> {
              openings.open(inputs, budget);
              return work.apply(inputs, jobs);
            });
      } catch (LinkageError e) {
        if (!Internals.noteIfMissing(e)) {
          throw e;
        }
      } catch (Exception e) {
        // Spark throws checked exceptions without declaring them.
        if (!openings.prepareRetry(e, inputs)) {
          RuntimeException plain = Faults.plain(e, inputs, secrets);
          if (plain == null) {
            throw e;
          }
          throw plain;
        }
      }
    }
  }
}
