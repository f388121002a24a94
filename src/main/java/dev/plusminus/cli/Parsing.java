package dev.plusminus.cli;

import dev.plusminus.message.Suggestions;
import dev.plusminus.result.Method;
import dev.plusminus.result.Population;
import dev.plusminus.result.Sampling;
import dev.plusminus.simulation.Distribution;
import dev.plusminus.simulation.PaperTable;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;

/** How the text of options becomes values, and what is said when it cannot. */
final class Parsing {
  private static final Pattern TIME = Pattern.compile("(.*?)\\s*(ms|s|m|min|h)?");

  private Parsing() {}

  static CommandLine configure(CommandLine command) {
    return command
        // A filter or a name may begin with @, and stays text.
        .setExpandAtFiles(false)
        .setPosixClusteredShortOptionsAllowed(false)
        .registerConverter(Double.class, Parsing::number)
        .registerConverter(double.class, Parsing::number)
        .registerConverter(Long.class, Parsing::whole)
        .registerConverter(Integer.class, Parsing::smallWhole)
        .registerConverter(int.class, Parsing::smallWhole)
        .registerConverter(Duration.class, Parsing::duration)
        .registerConverter(Method.class, oneOf(Method.values()))
        .registerConverter(Sampling.class, oneOf(Sampling.values()))
        .registerConverter(Population.class, oneOf(Population.values()))
        .registerConverter(Distribution.class, oneOf(Distribution.values()))
        .registerConverter(PaperTable.class, oneOf(PaperTable.values()))
        .registerConverter(Kind.class, oneOf(Kind.values()));
  }

  private static BigDecimal decimal(String text) {
    try {
      return new BigDecimal(text.strip().replace("_", ""));
    } catch (NumberFormatException e) {
      throw new CommandLine.TypeConversionException('"' + text + "\" is not a number.");
    }
  }

  static double number(String text) {
    return decimal(text).doubleValue();
  }

  /** A number, or a percentage. */
  static final class Share implements CommandLine.ITypeConverter<Double> {
    @Override
    public Double convert(String text) {
      String bare = text.strip();
      return bare.endsWith("%")
          ? decimal(bare.substring(0, bare.length() - 1)).scaleByPowerOfTen(-2).doubleValue()
          : number(bare);
    }
  }

  private static long whole(String text) {
    try {
      return decimal(text).longValueExact();
    } catch (ArithmeticException e) {
      throw new CommandLine.TypeConversionException(
          '"' + text + "\" is not a whole number below 2^63.");
    }
  }

  private static int smallWhole(String text) {
    long value = whole(text);
    if (value != (int) value) {
      throw new CommandLine.TypeConversionException('"' + text + "\" is too large.");
    }
    return (int) value;
  }

  private static Duration duration(String text) {
    Matcher parts = TIME.matcher(text);
    if (!parts.matches() || !parts.group(1).matches("[-+.\\deE]+")) {
      throw new CommandLine.TypeConversionException(
          '"' + text + "\" is not a time such as 90, 500ms, 30s, 5m or 2h.");
    }
    double unit =
        Map.of("ms", 1e6, "s", 1e9, "m", 60e9, "min", 60e9, "h", 3600e9)
            .getOrDefault(Objects.requireNonNullElse(parts.group(2), "s"), 1e9);
    return Duration.ofNanos((long) (number(parts.group(1)) * unit));
  }

  private static <T> CommandLine.ITypeConverter<T> oneOf(T[] choices) {
    Map<String, T> byName = new LinkedHashMap<>();
    Arrays.stream(choices).forEach(choice -> byName.put(choice.toString(), choice));
    return text -> choose(text, byName);
  }

  static <T> T choose(String text, Map<String, T> byName) {
    T choice = byName.get(text.strip().toLowerCase(Locale.ROOT));
    if (choice == null) {
      throw new CommandLine.TypeConversionException(
          '"' + text + "\" is not known. " + Suggestions.forName(text, byName.keySet()));
    }
    return choice;
  }

  /** One line for a mistake in the arguments, in place of the whole usage text. */
  static String explain(CommandLine.ParameterException mistake) {
    CommandLine.Model.CommandSpec command = mistake.getCommandLine().getCommandSpec();
    if (mistake instanceof CommandLine.UnmatchedArgumentException unmatched
        && !unmatched.getUnmatched().isEmpty()) {
      String word = unmatched.getUnmatched().get(0);
      if (word.startsWith("-")) {
        String option = word.split("=", 2)[0];
        return option
            + " is not an option of "
            + command.name()
            + ". "
            + Suggestions.forName(option, command.optionsMap().keySet());
      }
      if (command.findOption("--option") != null
          && !command.findOption("--option").stringValues().isEmpty()) {
        // The word is not shown, since it may be a password that was parted from its key.
        return "A word belongs to no option. Write each --option as KEY=VALUE, with quotes around a"
            + " value that has spaces.";
      }
      return command.subcommands().isEmpty()
          ? "\"" + word + "\" belongs to no option. Put quotes around a value that has spaces."
          : "\""
              + word
              + "\" is not a command. "
              + Suggestions.forName(word, command.subcommands().keySet());
    }
    return String.valueOf(mistake.getMessage());
  }

  /** Splits at commas. A backslash keeps a comma, or another backslash, in a name. */
  static List<String> names(String list) {
    List<String> names = new ArrayList<>();
    StringBuilder name = new StringBuilder();
    for (int i = 0; i <= list.length(); i++) {
      if (i == list.length() || list.charAt(i) == ',') {
        names.add(name.toString());
        name.setLength(0);
      } else {
        boolean escape = list.startsWith("\\,", i) || list.startsWith("\\\\", i);
        name.append(list.charAt(escape ? ++i : i));
      }
    }
    return names;
  }
}
