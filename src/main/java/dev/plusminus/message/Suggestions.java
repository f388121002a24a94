package dev.plusminus.message;

import java.util.Collection;
import java.util.Collections;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** Finds the names that a mistyped one may have meant. */
public final class Suggestions {
  private static final int MOST_NEAR = 3;
  private static final int MOST_LISTED = 12;

  private Suggestions() {}

  /**
   * Writes the end of a message about an unknown name.
   *
   * @param name what was typed
   * @param known the names that exist
   * @return a sentence that offers the nearest of them, or else lists the first few
   */
  public static String forName(String name, Collection<String> known) {
    String typed = name.strip().toLowerCase(Locale.ROOT);
    int limit = Math.max(2, typed.length() / 3);
    LevenshteinDistance edits = new LevenshteinDistance(limit);
    Map<String, Integer> near = new TreeMap<>();
    for (String candidate : known) {
      String other = candidate.toLowerCase(Locale.ROOT);
      int distance = edits.apply(typed, other);
      if (distance >= 0 && distance < Math.max(typed.length(), other.length())) {
        near.put(candidate, distance);
      } else if (Math.min(typed.length(), other.length()) > 2
          && (other.contains(typed) || typed.contains(other))) {
        near.put(candidate, 1);
      }
    }
    if (near.isEmpty()) {
      String more =
          known.size() > MOST_LISTED ? ", and " + (known.size() - MOST_LISTED) + " more" : "";
      return "The choices are " + quoted(known.stream().limit(MOST_LISTED), ", ") + more + ".";
    }
    int best = Collections.min(near.values());
    Stream<String> nearest =
        near.entrySet().stream().filter(entry -> entry.getValue() == best).map(Map.Entry::getKey);
    return "Did you mean " + quoted(nearest.limit(MOST_NEAR), " or ") + "?";
  }

  private static String quoted(Stream<String> names, String between) {
    return names.map(name -> '"' + name + '"').collect(Collectors.joining(between));
  }
}
