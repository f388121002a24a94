package dev.plusminus.search;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Seeded queries of the {@link SearchTables}, from a grammar. In a rule, {@code <name>} stands for
 * any rule of that name.
 */
final class RandomSql {
  private static final Map<String, List<String>> GRAMMAR = grammar();
  private static final Pattern SYMBOL = Pattern.compile("<([a-z]+)>");
  private static final Pattern COLUMN =
      Pattern.compile("\\b(k|tag|day|amount|qty|x|zero|big|ok|item|part|id)\\b");

  /** Deeper than this, a symbol takes its first rule, which leads nowhere further. */
  private static final int DEEPEST = 5;

  private final SplittableRandom random;

  /**
   * @param mayLackGroups whether a sample may leave out the row of a rare group
   * @param goesByGroups whether its rows may depend on such a group, which the result must then
   *     warn of
   */
  record Query(String sql, boolean isOrdered, boolean mayLackGroups, boolean goesByGroups) {}

  RandomSql(long seed) {
    random = new SplittableRandom(seed);
  }

  private static Map<String, List<String>> grammar() {
    Map<String, List<String>> rules = new HashMap<>();
    try {
      List<String> current = new ArrayList<>();
      for (String line :
          Files.readAllLines(java.nio.file.Path.of("src/test/resources/sql/grammar.txt"))) {
        if (line.startsWith(" ")) {
          current.add(line.strip());
        } else if (line.endsWith(":")) {
          current = new ArrayList<>();
          rules.put(line.replace(":", ""), current);
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return rules;
  }

  private String any(String symbol) {
    return any(symbol, 0);
  }

  private String any(String symbol, int depth) {
    List<String> rules = GRAMMAR.get(symbol);
    return SYMBOL
        .matcher(rules.get(depth > DEEPEST ? 0 : random.nextInt(rules.size())))
        .replaceAll(inner -> Matcher.quoteReplacement(any(inner.group(1), depth + 1)));
  }

  private boolean sometimes(int oneIn) {
    return random.nextInt(oneIn) == 0;
  }

  Query next() {
    return sometimes(2)
        ? new Query(shouting(any("query", -1)), false, true, true)
        : ofOneAggregate();
  }

  private Query ofOneAggregate() {
    List<String> keys =
        Stream.generate(() -> any("key")).limit(random.nextInt(3)).distinct().toList();
    List<String> names = IntStream.range(0, keys.size()).mapToObj(i -> "g" + i).toList();
    List<String> columns =
        new ArrayList<>(
            IntStream.range(0, keys.size())
                .mapToObj(i -> keys.get(i) + " as " + names.get(i))
                .toList());
    IntStream.range(0, 1 + random.nextInt(3))
        .forEach(i -> columns.add(any(sometimes(15) ? "unsampled" : "cell") + " as a" + i));
    boolean isCut = !keys.isEmpty() && sometimes(4);
    String sql =
        "select "
            + String.join(", ", columns)
            + (isCut ? ", " + any("rank") + " as r" : "")
            + " from "
            + any("from")
            + (sometimes(4) ? "" : " where " + any("test"))
            + (keys.isEmpty() ? "" : " group by " + String.join(", ", keys))
            + (sometimes(3) ? " having " + any("having") : "");
    if (sometimes(5)) {
      sql =
          sometimes(2)
              ? "with s as (" + sql + ") select * from s"
              : "select * from (" + sql + ")" + (keys.isEmpty() ? "" : " where " + any("outer"));
    }
    boolean isOrdered = isCut || (!keys.isEmpty() && sometimes(2));
    if (isOrdered) {
      sql +=
          " order by "
              + Stream.concat(Stream.of("r").filter(rank -> isCut), names.stream())
                  .map(term -> term + " " + any("direction"))
                  .collect(Collectors.joining(", "))
              + (isCut ? " limit " + (1 + random.nextInt(4)) : "");
    }
    return new Query(shouting(sql), isOrdered, !keys.isEmpty() && !isCut, isCut);
  }

  /** With some names in capitals. */
  private String shouting(String sql) {
    Set<String> shouted = new HashSet<>();
    Set<String> seen = new HashSet<>();
    return COLUMN
        .matcher(sql)
        .replaceAll(
            name -> {
              if (seen.add(name.group()) && sometimes(4)) {
                shouted.add(name.group());
              }
              return shouted.contains(name.group())
                  ? name.group().toUpperCase(Locale.ROOT)
                  : name.group();
            });
  }
}
