package dev.plusminus.plan;

import dev.plusminus.engine.Questions;
import dev.plusminus.plan.sql.QueryParts;
import dev.plusminus.result.Warning;
import dev.plusminus.source.FileTable;
import dev.plusminus.source.input.Input;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What a request's names stand for in its inputs. */
public sealed interface Binding permits BoundMeasure, BoundQuery {
  /** What is estimated, in words. */
  String quantity();

  /** By the prefix that each has in a result's {@code detected}. */
  Map<String, Input> inputs();

  List<Warning> warnings();

  /** One for each population that could be sampled, with no metadata read yet. */
  List<SurveyedInput> scans();

  Questions questions();

  /** Why no sample can answer it, whatever the files hold. */
  default Optional<String> obstacle() {
    return Optional.empty();
  }

  /** The tables of files that it reads beside its {@link #scans}, each in full. */
  default List<FileTable> otherTables() {
    return List.of();
  }

  /** Empty unless it is a query that can be sampled. */
  default Optional<QueryParts> parts() {
    return Optional.empty();
  }
}
