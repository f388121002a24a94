package dev.plusminus.plan.sql;

import dev.plusminus.plan.scan.Query;
import dev.plusminus.plan.scan.RowSteps;

/**
 * The side of a join that is read in full, once.
 *
 * @param key computes the key of one of its rows
 * @param columns picks what is needed of it after the join
 * @param width how many columns that is
 * @param multiplies whether a sampled row becomes one row for each match
 */
public record JoinedSide(
    Query query, RowSteps key, RowSteps columns, int width, boolean multiplies) {}
