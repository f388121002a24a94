package dev.plusminus.rule;

import dev.plusminus.engine.Budget;
import dev.plusminus.engine.Engine;
import dev.plusminus.engine.Outcome;
import dev.plusminus.engine.Sampler;
import dev.plusminus.result.Method;
import dev.plusminus.result.Population;
import dev.plusminus.simulation.StreamSampler;
import dev.plusminus.stats.CriticalValues;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;

/** Runs a rule for one mean on a seeded stream. */
final class Streams {
  private Streams() {}

  static Goal goal(Method method, Target target, Constants constants) {
    return new Goal(
        Quantity.MEAN,
        method,
        target,
        new CriticalValues(0.05),
        Population.PROCESS,
        constants,
        false);
  }

  static Outcome run(Method method, Target target, Constants constants, Sampler sampler) {
    return Engine.run(
        goal(method, target, constants),
        List.of(sampler),
        new Budget(Integer.MAX_VALUE, null),
        stage -> {});
  }

  static Sampler stream(long seed, long maxRows, ToDoubleFunction<SplittableRandom> draw) {
    SplittableRandom random = new SplittableRandom(seed);
    return new StreamSampler(() -> draw.applyAsDouble(random), maxRows);
  }
}
