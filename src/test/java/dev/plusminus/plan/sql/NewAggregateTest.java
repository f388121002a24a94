package dev.plusminus.plan.sql;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.StarSchema;
import dev.plusminus.result.QueryResult;
import dev.plusminus.result.Status;
import dev.plusminus.stats.Formula;
import dev.plusminus.stats.Operator;
import org.junit.jupiter.api.Test;

/** An aggregate that the product lacks needs one definition, and SQL then has it. */
class NewAggregateTest {
  private static final String SLOPE =
      "select quarter, regr_slope(price + 3 * rating, rating) s from sales group by 1 order by 1";

  @Test
  void aDefinitionTurnsAScanIntoASample() {
    assertThat(StarSchema.sql(SLOPE).within(1).run().run().samplingReason())
        .contains("regr_slope(", "has no estimate");
    AggregateFunctions.define(
        call ->
            new Formula.Call(Operator.DIVIDE, call.covariance(0, 1, 0), call.covariance(1, 1, 0)),
        "RegrSlope");
    QueryResult result = StarSchema.sql(SLOPE).within(3).run();
    assertThat(result.status()).isEqualTo(Status.MET);
    StarSchema.assertCovers(result, StarSchema.session().sql(SLOPE).collectAsList());
  }
}
