package dev.plusminus.message;

import com.fasterxml.jackson.core.JsonProcessingException;

/** Jackson's account of malformed JSON. */
public final class JsonSyntax {
  private JsonSyntax() {}

  /** What is wrong, without Jackson's own description of the source and the place. */
  public static String problem(JsonProcessingException thrown) {
    return thrown
        .getOriginalMessage()
        .replaceFirst("(?s) \\((start marker|for \\w+ starting) at .*", "");
  }
}
