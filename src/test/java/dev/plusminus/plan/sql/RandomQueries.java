package dev.plusminus.plan.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Seeded queries of the {@link StarSchema}. */
final class RandomQueries {
  static final List<String> JOINS =
      List.of(
          "sales",
          "sales join items using (item)",
          "tags join sales using (item)",
          "sales left join items using (item)",
          "items right join sales using (item)",
          "sales left semi join tags using (item)",
          "sales left anti join items using (item)",
          "sales left join tags on sales.item = tags.item and tag < quantity",
          "sales join items on sales.item <=> items.item join tags on tag = rating and tags.item <"
              + " 20",
          "sales join (select distinct tag from tags) on rating between tag - 1 and tag",
          "(select * from sales where item not in (select item from tags where tag > 2))",
          "(select * from sales where rating = 1 or item in (select item from items where kind ="
              + " 'kind 1'))",
          "(select * from sales s where not exists (select 1 from tags t where t.item = s.item and"
              + " t.tag > s.rating))",
          "sales join (select weight from items where item < 6) on weight = double(rating)");
  private static final List<String> NUMBERS =
      List.of(
          "price",
          "quantity",
          "rating",
          "price * (1 - discount)",
          "price * quantity",
          "price - discount",
          "case when returned then price else 0 end");
  private static final List<String> AGGREGATES =
      List.of(
          "avg(#)",
          "sum(#)",
          "count(#)",
          "count(*)",
          "count_if(# > 4)",
          "sum(#) filter (where returned)",
          "stddev(#)",
          "var_pop(#)",
          "variance(reading)",
          "covar_samp(#, price)",
          "corr(#, price)",
          "100 * sum(#) / nullif(sum(#), 0)",
          "sum(#) - 3 * avg(#)",
          "ln(sqrt(abs(-sum(#))))");
  private static final List<String> ONLY_EXACT =
      List.of(
          "min(#)",
          "max(day)",
          "count(distinct #)",
          "median(#)",
          "sum(#) filter (where false)",
          "sort_array(collect_set(rating))",
          "bool_or(returned)");
  private static final List<String> KEYS =
      List.of(
          "region",
          "day",
          "quarter",
          "returned",
          "discount > 0.05",
          "cast(rating as decimal(3, 1))");
  private static final List<String> FILTERS =
      List.of(
          "true",
          "quantity > 3",
          "region <> 'west' or returned",
          "quarter < 3 and day > '2025-01-01'");

  private final SplittableRandom random;

  RandomQueries(long seed) {
    random = new SplittableRandom(seed);
  }

  private String any(List<String> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  /** Its keys come first, and its rows are in their order. */
  String next(String from, boolean sampled) {
    List<String> keys =
        Stream.generate(() -> any(KEYS)).limit(random.nextInt(3)).distinct().toList();
    List<String> columns = new ArrayList<>(keys);
    for (int i = 0; i < 4; i++) {
      columns.add(
          Pattern.compile("#")
                  .matcher(any(sampled || i % 2 == 0 ? AGGREGATES : ONLY_EXACT))
                  .replaceAll(mark -> any(NUMBERS))
              + " as a"
              + i);
    }
    String places =
        IntStream.rangeClosed(1, keys.size())
            .mapToObj(Integer::toString)
            .collect(Collectors.joining(", "));
    return "select "
        + String.join(", ", columns)
        + " from "
        + from
        + " where "
        + any(FILTERS)
        + (keys.isEmpty() ? "" : " group by " + places + " order by " + places);
  }
}
