package dev.plusminus.message;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * Cuts SQL into its words, quoted parts and signs, as Spark's lexer does, and leaves out spaces and
 * comments. It takes any text, and needs no Spark.
 */
public final class SqlTokens {
  private SqlTokens() {}

  /** A part of the text, from its place there. */
  public record Token(int start, String text) {
    public int end() {
      return start + text.length();
    }

    public boolean is(String word) {
      return text.equalsIgnoreCase(word);
    }

    public boolean isString() {
      return text.startsWith("'") || text.startsWith("\"");
    }

    public boolean isQuotedName() {
      return text.startsWith("`");
    }

    /** Without the quotes, if it has any. */
    public String content() {
      return (isString() || isQuotedName()) && text.length() > 1
          ? text.substring(1, text.length() - (text.endsWith(text.substring(0, 1)) ? 1 : 0))
          : text;
    }
  }

  public static List<Token> of(String sql) {
    List<Token> tokens = new ArrayList<>();
    for (int at = 0, end; at < sql.length(); at = end) {
      char first = sql.charAt(at);
      if (sql.startsWith("--", at)) {
        end = endOfRun(sql, at, c -> c != '\n' && c != '\r');
      } else if (sql.startsWith("/*", at)) {
        end = endOfComment(sql, at);
      } else if (Character.isWhitespace(first)) {
        end = at + 1;
      } else {
        boolean raw =
            !tokens.isEmpty()
                && tokens.get(tokens.size() - 1).is("r")
                && tokens.get(tokens.size() - 1).end() == at;
        end =
            "'\"`".indexOf(first) >= 0
                ? endOfQuote(sql, at, first != '`' && !raw)
                : Math.max(
                    at + 1, endOfRun(sql, at, c -> Character.isLetterOrDigit(c) || c == '_'));
        tokens.add(new Token(at, sql.substring(at, end)));
      }
    }
    return tokens;
  }

  private static int endOfRun(String sql, int from, IntPredicate belongs) {
    return IntStream.range(from, sql.length())
        .filter(at -> !belongs.test(sql.charAt(at)))
        .findFirst()
        .orElse(sql.length());
  }

  /** Comments nest. */
  private static int endOfComment(String sql, int from) {
    int at = from + 2;
    for (int depth = 1; depth > 0 && at < sql.length(); ) {
      int change = sql.startsWith("/*", at) ? 1 : sql.startsWith("*/", at) ? -1 : 0;
      depth += change;
      at += change == 0 ? 1 : 2;
    }
    return at;
  }

  private static int endOfQuote(String sql, int from, boolean escapes) {
    char quote = sql.charAt(from);
    int at = from + 1;
    while (at < sql.length()
        && (sql.charAt(at) != quote || sql.startsWith(String.valueOf(quote), at + 1))) {
      at += sql.charAt(at) == quote || (escapes && sql.charAt(at) == '\\') ? 2 : 1;
    }
    return Math.min(at + 1, sql.length());
  }
}
