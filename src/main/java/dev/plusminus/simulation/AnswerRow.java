package dev.plusminus.simulation;

import dev.plusminus.engine.Outcome;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One row of an answer. Several may have the same key. */
public record AnswerRow(List<@Nullable Object> key, List<Outcome.Answer> cells) {}
