package dev.plusminus.study;

import dev.plusminus.PlusMinus;
import dev.plusminus.QueryRequest;
import dev.plusminus.Source;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Stage;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.Predicate;

/**
 * The part of the study that asks in SQL, on the table of the {@link FileStudy} and two small ones.
 * Each trial is judged by Spark's own answer, in all its cells together.
 */
final class QueryStudy {
  private static final double TIGHTER = 0.8;

  private QueryStudy() {}

  /** Each query, with its loosest relative target. */
  static Map<String, Double> queries() {
    Map<String, Double> queries = new LinkedHashMap<>();
    queries.put(
        "select avg(capped), sum(price * quantity), count(*) from t where rating > 1", 0.01);
    queries.put("select count_if(failed), avg(price) filter (where flaky) from t", 0.03);
    queries.put("select sum(quantity) / sum(price), sum(capped) - sum(price) from t", 0.01);
    queries.put("select stddev(capped), variance(quantity) from t", 0.05);
    queries.put(
        "select corr(price, price + capped), covar_samp(price, price * quantity) from t", 0.03);
    queries.put(
        "select median(capped + price / 100), percentile(price + capped / 500, 0.9), median(rating)"
            + " from t",
        0.02);
    queries.put(
        "select rating, avg(price), percentile(price + capped / 500, 0.25) from t where rating > 2"
            + " group by 1",
        0.05);
    queries.put("select kind, sum(quantity) from t join items using (price) group by 1", 0.02);
    queries.put("select kind, avg(capped) from t left join items using (price) group by 1", 0.02);
    queries.put("select sum(quantity * weight) from t join tags using (price)", 0.01);
    queries.put("select count_if(failed) from t left semi join items using (price)", 0.03);
    queries.put("select avg(capped) from t left anti join items using (price)", 0.02);
    queries.put(
        "select rating, count(*) from t group by 1 having count(*) > 0.02 * # order by 2 desc limit"
            + " 2",
        0.05);
    queries.put(
        "select case when avg(price) > 20 then log(sum(capped) / sum(price)) else 0 end from t",
        0.01);
    queries.put(
        "select percentile(price + capped / 500, 0.9) / median(price + capped / 500),"
            + " percentile(price + capped / 500, array(0.25, 0.75)) from t",
        0.02);
    queries.put("select side, sum(quantity) / sum(sum(quantity)) over () from s group by 1", 0.01);
    queries.put(
        "select side, m / lag(m) over w, sum(n) over w, rank() over (order by m) from (select side,"
            + " avg(price) m, sum(price) n from s group by 1) window w as (order by side)",
        0.01);
    queries.put(
        "select avg(n), max(n) from (select price < 20, sum(price) n from t group by 1)", 0.01);
    queries.put(
        "select side, flaky, avg(price) from s group by grouping sets ((side), (flaky), ())", 0.02);
    queries.put(
        "select 1, avg(price) from t where price < 30 union all select 2, sum(price) from t", 0.01);
    queries.put(
        "select avg(x) from (select price x from t union all select price / 2 from u where flaky)",
        0.01);
    queries.put(
        "select side, a / b * weight from (select side, sum(price) a from s where not flaky group"
            + " by 1) join (select side, count(*) b from s group by 1) using (side) join tags on"
            + " side + 50 = price",
        0.01);
    queries.put(
        "select side, sum(price) / (select sum(price) from t) from s group by 1 having count(*) >"
            + " (select count(*) / 10 from t where price > 0)",
        0.01);
    queries.put(
        "select avg(price), max(price) from t where capped > (select min(capped) + 20 from t)",
        0.01);
    queries.put("select avg(price) > 27.015 from t", 0.01);
    return queries;
  }

  /**
   * {@code items} lack the prices from 40 up, and {@code tags} have those below 20 twice. {@code s}
   * sorts the rows into three sides by their price, and {@code u} is the table again, as another
   * one.
   */
  static QueryRequest request(FileStudy table, String query, long seed) {
    String small =
        "with items as (select id price, id % 3 kind from range(40)), tags as (select id % 100"
            + " price, 1 + id % 3 weight from range(120)), s as (select *, int(price >= 15) +"
            + " int(price >= 30) side from t) ";
    return PlusMinus.sql(table.spark, small + query.replace("#", Long.toString(table.rows)))
        .view("t", Source.path(table.path))
        .view("u", Source.path(table.path).option("pathGlobFilter", "part-0000[0-3]*"))
        .relative(queries().get(query))
        .sampling(Sampling.BLOCKS)
        .seed(seed);
  }

  /** A target that the first stage meets with ease would say nothing of the interval. */
  static double tightTarget(FileStudy table, String query, long seed) {
    Stage first = request(table, query, seed).run().run().stages().get(0);
    return Math.min(queries().get(query), TIGHTER * first.halfWidth() / Math.abs(first.estimate()));
  }

  /** Prints the table. Gives the cells that fell short. */
  static long print(FileStudy table, int trials, long seed, Predicate<String> chosen) {
    System.out.println(Verdict.heading("Query, and its target"));
    long under = 0;
    for (String query : queries().keySet().stream().filter(chosen).toList()) {
      double target = tightTarget(table, query, seed);
      under +=
          new Verdict(request(table, query, seed).relative(target).audit(trials))
              .print(
                  String.format(
                      Locale.ROOT, "`%s`, to %.2g%%", query.replace("#", "N"), 100 * target));
    }
    System.out.println();
    return under;
  }
}
