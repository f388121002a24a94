package dev.plusminus.rule;

/**
 * Chow and Robbins's rule: the first n ≥ pilot with n ≥ t²·(S²ₙ + f²/n)/d², where t has n − 1
 * degrees of freedom. A prior f above 0 keeps a run of equal values from stopping it at once.
 */
record ChowRobbins(long pilot, double priorSd) implements Rule {
  @Override
  public void run(Stages stages) {
    stages.pilot(pilot);
    stages.oneAtATime(
        summary -> {
          double t = stages.critical().t(summary.size() - 1.0);
          double variance = summary.variance() + priorSd * priorSd / summary.size();
          return summary.corrected(Rule.required(t, variance, stages.halfWidth(summary)));
        });
  }
}
