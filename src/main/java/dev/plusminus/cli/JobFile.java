package dev.plusminus.cli;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.plusminus.message.JsonSyntax;
import dev.plusminus.message.Suggestions;
import dev.plusminus.result.BadInputException;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Turns a job file into the arguments of its entries. A key that nothing knows refuses the whole
 * file, before any entry has run.
 *
 * @param keys the keys that each command takes
 */
record JobFile(String path, Map<String, Set<String>> keys) {
  static final int MOST_BYTES = 8_000_000;
  static final int DEEPEST = 20;

  private static final ObjectMapper MAPPER =
      new ObjectMapper(
              JsonFactory.builder()
                  .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                  .streamReadConstraints(
                      StreamReadConstraints.builder().maxNestingDepth(DEEPEST).build())
                  .build())
          .enable(
              DeserializationFeature.FAIL_ON_TRAILING_TOKENS,
              DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS);

  /** An entry without a name has none in its result. */
  record Entry(@Nullable String name, String command, List<String> arguments) {}

  List<Entry> entries(byte[] content) {
    JsonNode root = parse(content);
    if (!root.isObject()) {
      throw new BadInputException(
          "%s must be a JSON object with a list named \"estimates\".", path);
    }
    refuseUnknown(root, Set.of("defaults", "estimates"), "at the top of");
    JsonNode defaults = root.has("defaults") ? root.get("defaults") : MAPPER.createObjectNode();
    JsonNode estimates = root.path("estimates");
    if (!defaults.isObject() || !estimates.isArray() || estimates.isEmpty()) {
      throw new BadInputException(
          "%s must have a list \"estimates\" with at least one entry, and its \"defaults\" must be"
              + " an object.",
          path);
    }
    refuseUnknown(
        defaults, withCommand(keys.values().stream().flatMap(Set::stream)), "in the defaults of");
    List<Entry> entries = new ArrayList<>();
    for (JsonNode estimate : estimates) {
      entries.add(entry(defaults, estimate, "in entry " + (entries.size() + 1) + " of"));
    }
    return entries;
  }

  /** Every option that the file gives anywhere, unchecked. */
  List<String> arguments(byte[] content) {
    JsonNode root = parse(content);
    List<JsonNode> parts = new ArrayList<>(List.of(root.path("defaults")));
    root.path("estimates").forEach(parts::add);
    List<String> arguments = new ArrayList<>();
    parts.forEach(
        part ->
            part.fieldNames()
                .forEachRemaining(
                    key -> {
                      if (part.hasNonNull(key)) {
                        values(key, part.get(key), "in")
                            .forEach(value -> arguments.add("--" + key + "=" + value));
                      }
                    }));
    return arguments;
  }

  /** Jackson finds byte-order marks and UTF-16 by itself. */
  private JsonNode parse(byte[] content) {
    try {
      try {
        return MAPPER.readTree(content);
      } catch (JsonProcessingException e) {
        if (!e.getOriginalMessage().contains("Invalid UTF-8")) {
          throw e;
        }
        return MAPPER.readTree(new String(content, Charset.forName("windows-1252")));
      }
    } catch (com.fasterxml.jackson.core.exc.StreamConstraintsException e) {
      throw new BadInputException(
          "%s is nested more than %d deep, which is the limit, or has an overlong number.",
          path, DEEPEST);
    } catch (JsonProcessingException e) {
      // An unquoted word is not shown, since it may be a password.
      String problem = JsonSyntax.problem(e).replaceFirst("token '[^']*'", "word");
      throw new BadInputException(
          "%s is not valid JSON at line %d: %s",
          path, e.getLocation() == null ? 1 : e.getLocation().getLineNr(), problem);
    } catch (IOException e) {
      throw new BadInputException("%s is not valid JSON: %s", path, String.valueOf(e.getMessage()));
    }
  }

  private Entry entry(JsonNode defaults, JsonNode own, String where) {
    String command = (own.has("command") ? own : defaults).path("command").asText();
    boolean ofQuery =
        own.has("quantity")
            ? own.get("quantity").asText().equals("sql")
            : own.hasNonNull("query")
                || (defaults.hasNonNull("query") && !own.has("column") && !own.has("expr"));
    if (command.equals("audit") && ofQuery) {
      command = SqlAuditCommand.NAME;
      ((ObjectNode) own).remove("quantity");
    }
    Set<String> known = keys.get(command);
    if (known == null || !own.isObject()) {
      throw new BadInputException(
          "%s %s %s. %s",
          command.isEmpty() ? "There is no \"command\"" : "Unknown command \"" + command + "\"",
          where,
          path,
          Suggestions.forName(command, keys.keySet()));
    }
    refuseUnknown(own, withCommand(known.stream()), where);
    ObjectNode merged = ((ObjectNode) defaults).deepCopy();
    // An entry's choice replaces the default's other way of saying the same thing.
    for (List<String> rivals :
        List.of(
            List.of("input", "table"), List.of("column", "expr"), List.of("confidence", "alpha"))) {
      if (rivals.stream().anyMatch(own::has)) {
        merged.remove(rivals);
      }
    }
    merged.setAll((ObjectNode) own);
    List<String> arguments = new ArrayList<>();
    for (String key : known) {
      if (merged.hasNonNull(key)) {
        values(key, merged.get(key), where)
            .forEach(value -> arguments.add("--" + key + "=" + value));
      }
    }
    return new Entry(
        merged.hasNonNull("name") ? merged.get("name").asText() : null, command, arguments);
  }

  private List<String> values(String key, JsonNode value, String where) {
    List<String> values = new ArrayList<>();
    if (value.isObject()
        && Set.of("option", "view", "within", "relative", "snapshot").contains(key)) {
      value
          .fieldNames()
          .forEachRemaining(name -> values.add(name + "=" + scalar(key, value.get(name), where)));
    } else if (value.isArray()) {
      value.forEach(item -> values.add(scalar(key, item, where)));
      if (key.equals("group-by")) {
        values.replaceAll(name -> name.replace("\\", "\\\\").replace(",", "\\,"));
      }
    } else {
      values.add(scalar(key, value, where));
    }
    return values;
  }

  private String scalar(String key, JsonNode value, String where) {
    if (value.isContainerNode() || value.isNull()) {
      throw new BadInputException(
          "\"%s\" %s %s must be text, a number, or a list of those.", key, where, path);
    }
    // Jackson shortens 100.0 to 1E+2, which is no good as a name or an option's value.
    return value.isBigDecimal() && Math.abs((long) value.decimalValue().scale()) < 30
        ? value.decimalValue().toPlainString()
        : value.asText();
  }

  private static Set<String> withCommand(Stream<String> options) {
    return Stream.concat(Stream.of("command"), options)
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  private void refuseUnknown(JsonNode object, Set<String> known, String where) {
    for (Iterator<String> names = object.fieldNames(); names.hasNext(); ) {
      String name = names.next();
      if (!known.contains(name)) {
        throw new BadInputException(
            "Unknown key \"%s\" %s %s. %s", name, where, path, Suggestions.forName(name, known));
      }
    }
  }
}
