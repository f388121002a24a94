package dev.plusminus.result;

/**
 * Something to know before relying on a result.
 *
 * @param code a stable name for scripts
 * @param message what was seen, and what to do
 */
public record Warning(String code, String message) {}
