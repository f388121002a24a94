package dev.plusminus.result;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.io.UncheckedIOException;
import java.util.List;

/** The JSON form of results. It is pure ASCII, so that no locale or pipe can damage it. */
final class Json {
  private static final ObjectMapper MAPPER =
      JsonMapper.builder()
          .enable(JsonWriteFeature.ESCAPE_NON_ASCII)
          .enable(SerializationFeature.WRITE_ENUMS_USING_TO_STRING)
          .enable(DeserializationFeature.READ_ENUMS_USING_TO_STRING)
          .enable(DeserializationFeature.USE_LONG_FOR_INTS)
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .build();

  private Json() {}

  static String write(Object result) {
    try {
      return MAPPER.writeValueAsString(result);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Estimate readEstimate(String json) {
    try {
      JsonNode tree = MAPPER.readTree(json);
      if (tree.path("schemaVersion").asInt() > Result.SCHEMA_VERSION) {
        throw new BadInputException(
            "This result has schema version %s. Upgrade plusminus to read it.",
            tree.get("schemaVersion"));
      }
      for (String field :
          List.of(
              "schemaVersion",
              "quantity",
              "status",
              "method",
              "sampling",
              "samplingReason",
              "population",
              "guarantee",
              "confidence")) {
        if (!tree.hasNonNull(field)) {
          throw new BadInputException("This is not an estimate: it has no \"%s\".", field);
        }
      }
      return MAPPER.treeToValue(tree, Estimate.class);
    } catch (JsonProcessingException e) {
      throw new BadInputException("This is not an estimate: %s", e.getOriginalMessage());
    }
  }
}
