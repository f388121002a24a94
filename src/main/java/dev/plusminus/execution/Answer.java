package dev.plusminus.execution;

import dev.plusminus.plan.AnswerColumns;
import dev.plusminus.result.QueryResult;
import java.util.List;

/** An answer as a result shows it; and that of a query in the query's own types too. */
record Answer(QueryResult result, AnswerColumns columns, List<List<Value>> rows) {}
