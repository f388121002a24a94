package dev.plusminus.result;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonPropertyOrder;
import org.jspecify.annotations.Nullable;

/**
 * An entry of a job file that gave no answer.
 *
 * @param name the entry's name
 * @param error why
 */
@JsonPropertyOrder({"name", "status", "error"})
public record Failure(@Nullable String name, String error) implements Result {
  @JsonProperty
  String status() {
    return "failed";
  }

  @Override
  public String toHtml() {
    return Html.of(this);
  }

  @Override
  public String toString() {
    return Text.heading(name) + "failed: " + error;
  }
}
