package dev.plusminus.source.text;

import dev.plusminus.result.BadInputException;
import java.io.Serializable;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** The reader options that the strict readers act on. Each overrides one guess. */
public record TextOptions(Map<String, String> given) implements Serializable {
  /** Options that the strict readers take, or that Spark acts on when it lists the files. */
  public static final List<String> NAMES =
      List.of(
          "delimiter",
          "sep",
          "header",
          "skipRows",
          "totalRow",
          "encoding",
          "charset",
          "quote",
          "escape",
          "comment",
          "nullValue",
          "decimal",
          "thousands",
          "dateOrder",
          "currency",
          "rowNames",
          "multiLine",
          "schema",
          "inferSchema",
          "basePath",
          "pathGlobFilter",
          "recursiveFileLookup",
          "modifiedBefore",
          "modifiedAfter");

  public TextOptions {
    Map<String, String> anyCase = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    anyCase.putAll(given);
    given = anyCase;
  }

  public @Nullable String encoding() {
    String name = given.getOrDefault("encoding", given.get("charset"));
    try {
      return name == null ? null : Charset.forName(name).name();
    } catch (IllegalArgumentException e) {
      throw new BadInputException(
          "--option encoding=%s names no encoding that Java knows. Try UTF-8, UTF-16 or"
              + " windows-1252.",
          name);
    }
  }

  @Nullable String delimiter() {
    String delimiter = given.getOrDefault("delimiter", given.get("sep"));
    if ("".equals(delimiter)) {
      throw new BadInputException("--option delimiter must not be empty.");
    }
    return "\\t".equals(delimiter) || "tab".equals(delimiter) ? "\t" : delimiter;
  }

  /** An empty value means none, which is the zero character. */
  Optional<Character> character(String name) {
    String value = given.get(name);
    if (value != null && value.length() > 1) {
      throw new BadInputException("--option %s must be one character, not \"%s\".", name, value);
    }
    return Optional.ofNullable(value).map(text -> text.isEmpty() ? '\0' : text.charAt(0));
  }

  Optional<Boolean> flag(String name) {
    String value = given.get(name);
    if (value != null && !value.matches("(?i)true|false")) {
      throw new BadInputException("--option %s must be true or false, not \"%s\".", name, value);
    }
    return Optional.ofNullable(value).map(Boolean::parseBoolean);
  }

  TotalRows.Policy totalRows() {
    String value = given.get("totalRow");
    if (value != null && !value.matches("(?i)true|false|last|all")) {
      throw new BadInputException(
          "--option totalRow must be true, false, last or all, not \"%s\".", value);
    }
    return value == null
        ? TotalRows.Policy.UNSAID
        : TotalRows.Policy.valueOf(value.toUpperCase(Locale.ROOT));
  }

  Optional<Integer> skipRows() {
    String value = given.get("skipRows");
    if (value != null && !value.matches("\\d{1,9}")) {
      throw new BadInputException(
          "--option skipRows must be a number of lines, not \"%s\".", value);
    }
    return Optional.ofNullable(value).map(Integer::parseInt);
  }

  /** The way that numbers are written, if the options settle it. */
  Optional<Notation> notation() {
    char decimal = character("decimal").orElse('\0');
    char thousands = character("thousands").orElse('\0');
    if (".,\0".indexOf(decimal) < 0
        || ".,' \0".indexOf(thousands) < 0
        || (decimal == thousands && decimal != 0)) {
      throw new BadInputException(
          "--option decimal must be . or , and --option thousands the other one, a space or an"
              + " apostrophe.");
    }
    if (decimal == ',' || thousands == '.') {
      return Optional.of(Notation.COMMA);
    }
    return decimal == '.' || thousands == ',' ? Optional.of(Notation.POINT) : Optional.empty();
  }

  /** The order of dates such as 01/02/2025, if the options settle it. */
  public Optional<DateOrder> dateOrder() {
    String value = given.get("dateOrder");
    if (value != null && !value.matches("(?i)dmy|mdy|ymd")) {
      throw new BadInputException("--option dateOrder must be dmy, mdy or ymd, not \"%s\".", value);
    }
    return Optional.ofNullable(value).map(text -> DateOrder.valueOf(text.toUpperCase(Locale.ROOT)));
  }

  @Nullable String currency() {
    return given.get("currency");
  }

  /** A stated marker joins the usual ones. An empty one says that no word marks a missing value. */
  Missing missing() {
    Missing stated = statedMissing();
    Set<String> markers = new HashSet<>(stated.markers());
    markers.addAll(markers.contains("") ? Set.of() : Missing.USUAL.markers());
    return new Missing(markers, stated.number());
  }

  /** What --option nullValue alone marks. */
  Missing statedMissing() {
    String marker = given.get("nullValue");
    String number = marker == null ? null : notation().orElse(Notation.OPEN).normalise(marker);
    return new Missing(
        marker == null ? Set.of() : Set.of(marker),
        number == null ? Double.NaN : Double.parseDouble(number));
  }

  /** The columns whose types the user has stated. */
  StructType schema() {
    String text = given.get("schema");
    return text == null ? new StructType() : StructType.fromDDL(text);
  }

  /** The same, with no type stated for some columns that are not in the files. */
  public TextOptions without(List<String> columns) {
    Map<String, String> fewer = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    fewer.putAll(given);
    StructField[] kept =
        Arrays.stream(schema().fields())
            .filter(field -> columns.stream().noneMatch(field.name()::equalsIgnoreCase))
            .toArray(StructField[]::new);
    fewer.compute(
        "schema", (key, stated) -> kept.length == 0 ? null : new StructType(kept).toDDL());
    return new TextOptions(fewer);
  }
}
