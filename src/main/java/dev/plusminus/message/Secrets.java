package dev.plusminus.message;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** The passwords, keys and tokens among some options, so that no text shows them. */
public final class Secrets {
  private static final String MASK = "***";
  private static final String WORDS =
      "password|passwd|pwd|passphrase|secret|token|credential|signature|\\bsas\\b|jaas|(?:access|account|api|private)[._-]?key"
          + "|(?<=[.-])key(?![a-z])|\\bpass(?![a-z])|\\bauth(?![a-z])|authorization";
  private static final Pattern SECRET_NAME = Pattern.compile("(?i)" + WORDS);
  private static final String KEY = "[\\w.-]{0,40}(?:" + WORDS + "|\\bsig)\\w{0,20}=";

  /**
   * Each form has one group, the secret. A value ends at the kind of separator that began its key.
   */
  private static final String IN_ANY_URL =
      "(?i)[?&]" + KEY + "([^&\\s]+)|;" + KEY + "(\\{[^}]*}|[^;\\s]+)|://[^/:@\\s]*:([^\\s;?]+)@";

  private static final Pattern IN_TEXT = Pattern.compile(IN_ANY_URL);

  /** Drivers have more ways to write one, which in other text could as well be part of a filter. */
  private static final Pattern IN_JDBC =
      Pattern.compile(
          IN_ANY_URL
              + "|:"
              + KEY
              + "([^;\\s]+)|[,(/]"
              + KEY
              + "([^,)\\s]+)|:thin:[^/@\\s]+/([^@\\s]+)@");

  /** Masking every "a" in a message would give away more than it hides. */
  private static final int SHORTEST_MASKED_ANYWHERE = 4;

  private final Set<String> values =
      new TreeSet<>(
          Comparator.comparingInt(String::length)
              .reversed()
              .thenComparing(Comparator.naturalOrder()));

  /**
   * Finds the secrets in options: the values of keys that name one, and those inside URLs.
   *
   * @param options keys and values
   */
  public Secrets(Map<String, String> options) {
    options.forEach(
        (key, value) -> {
          if (SECRET_NAME.matcher(key).find()) {
            values.add(value);
          }
          Matcher matcher = matcher(value);
          while (matcher.find()) {
            values.add(matcher.group(group(matcher)));
          }
        });
    values.removeIf(value -> value.length() < SHORTEST_MASKED_ANYWHERE);
  }

  private static int group(Matcher matcher) {
    return IntStream.rangeClosed(1, matcher.groupCount())
        .filter(group -> matcher.group(group) != null)
        .findFirst()
        .orElseThrow();
  }

  private static Matcher matcher(String text) {
    return (text.contains("jdbc:") ? IN_JDBC : IN_TEXT).matcher(text);
  }

  /** The secrets in a command's arguments, where an option's value is key=value. */
  public static Secrets among(List<String> arguments) {
    Map<String, String> options = new HashMap<>();
    for (String argument : arguments) {
      String[] parts = argument.replaceFirst("^--option=", "").split("=", 2);
      options.put(" " + options.size(), argument);
      optionsIn(argument).forEach((key, value) -> options.put(key + " " + options.size(), value));
      if (parts.length == 2 && parts[0].matches("\\w[\\w.-]*")) {
        options.put(parts[0] + options.size(), parts[1]);
      }
    }
    return new Secrets(options);
  }

  /**
   * A query without the secrets in its tables' options and paths. Its other text is the user's
   * data, and stays.
   */
  public static String showQuery(String sql) {
    StringBuilder shown = new StringBuilder(sql);
    List<Map.Entry<SqlTokens.Token, String>> named =
        new ArrayList<>(placesOfSecrets(sql).entrySet());
    Collections.reverse(named);
    named.forEach(
        place -> {
          SqlTokens.Token value = place.getKey();
          String quote = value.isQuotedName() ? "`" : "'";
          String masked =
              SECRET_NAME.matcher(place.getValue()).find()
                  ? MASK
                  : new Secrets(Map.of()).mask(value.content());
          if (!masked.equals(value.content())) {
            shown.replace(value.start(), value.end(), quote + masked + quote);
          }
        });
    return shown.toString();
  }

  /** Those options and paths, by keys that say whether they name a secret. */
  public static Map<String, String> optionsIn(String sql) {
    Map<String, String> options = new HashMap<>();
    placesOfSecrets(sql)
        .forEach((value, key) -> options.put(key + " " + value.start(), value.content()));
    return options;
  }

  /** Each value in a table's {@code WITH (…)} with its key, and each quoted name with none. */
  private static Map<SqlTokens.Token, String> placesOfSecrets(String sql) {
    Map<SqlTokens.Token, String> places = new LinkedHashMap<>();
    List<SqlTokens.Token> tokens = SqlTokens.of(sql);
    boolean inOptions = false;
    StringBuilder key = new StringBuilder();
    for (int i = 1; i < tokens.size(); i++) {
      SqlTokens.Token token = tokens.get(i);
      SqlTokens.Token before = tokens.get(i - 1);
      if (token.is("(") || token.is(")") || token.is(",")) {
        inOptions = token.is(",") ? inOptions : token.is("(") && before.is("with");
        key.setLength(0);
      } else if (!inOptions) {
        if (token.isQuotedName()
            || (token.isString() && i > 1 && tokens.get(i - 2).is("identifier"))) {
          places.put(token, "");
        }
      } else if (key.isEmpty() || token.is(".") || before.is(".")) {
        key.append(token.content());
      } else if (!token.is("=")) {
        places.put(token, key.toString());
      }
    }
    return places;
  }

  /** An option, given as key=value, without any secret. */
  public static String show(String option) {
    String key = option.split("=", 2)[0];
    return SECRET_NAME.matcher(key).find() ? key + "=" + MASK : new Secrets(Map.of()).mask(option);
  }

  /**
   * Hides these secrets, and any others that stand in URLs.
   *
   * @param text a message
   * @return the same without them
   */
  public String mask(String text) {
    StringBuilder masked = new StringBuilder();
    Matcher matcher = matcher(text);
    int from = 0;
    while (matcher.find()) {
      masked.append(text, from, matcher.start(group(matcher))).append(MASK);
      from = matcher.end(group(matcher));
    }
    String result = masked.append(text, from, text.length()).toString();
    for (String value : values) {
      result = result.replace(value, MASK);
    }
    return result;
  }
}
