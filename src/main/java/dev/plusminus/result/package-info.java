/**
 * What a request ends in: an {@link dev.plusminus.result.Estimate}, an {@link
 * dev.plusminus.result.Audit} or a {@link dev.plusminus.result.BadInputException}; and their text,
 * JSON and HTML forms. Public API. Uses no other package of the project, and no Spark.
 */
package dev.plusminus.result;
