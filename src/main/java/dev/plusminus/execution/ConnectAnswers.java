package dev.plusminus.execution;

import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.plan.scan.Query;
import dev.plusminus.plan.scan.Snapshots;
import dev.plusminus.source.DataFile;
import dev.plusminus.source.FileTable;
import dev.plusminus.source.RecentCache;
import dev.plusminus.spark.Reflection;
import dev.plusminus.spark.Scala;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.optimizer.ComputeCurrentTime$;
import org.apache.spark.sql.catalyst.optimizer.InlineCTE;
import org.apache.spark.sql.catalyst.plans.logical.LocalRelation;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/**
 * Spark Connect reads a data source afresh for each action. So that they all see one estimate, a
 * session's answers are kept while the request, its plan and the files behind it stay the same.
 */
final class ConnectAnswers {
  private static final RecentCache<List<Object>, Kept> KEPT =
      new RecentCache<>(64 << 20, Kept::bytes);

  /** About what the objects of one row, one listed file or one step of a plan take. */
  private static final int BYTES_AN_OBJECT = 400;

  private record Kept(AnswerTable.Rows rows, long bytes) {}

  /** What each leaf of the plan reads, in order. */
  private final List<Object> contents = new ArrayList<>();

  private long bytesOfKey;
  private boolean isIdentified = true;

  private ConnectAnswers() {}

  /** {@code request} is equal for equal requests. A renewal replaces what is kept. */
  static AnswerTable.Rows once(
      Query query, Object request, boolean isRenewal, Supplier<AnswerTable.Rows> answer) {
    // Connect tags each job with its user, its session and its operation.
    Optional<String> session =
        Stream.ofNullable(query.spark().sparkContext().getLocalProperty("spark.job.tags"))
            .flatMap(Pattern.compile(",")::splitAsStream)
            .filter(tag -> tag.startsWith("SparkConnect_OperationTag"))
            .map(tag -> tag.replaceFirst("_Operation_.*", ""))
            .findFirst();
    if (session.isEmpty()) {
      return answer.get();
    }
    ConnectAnswers survey = new ConnectAnswers();
    LogicalPlan inlined =
        Reflection.construct(InlineCTE.class, false, true)
            .apply(ComputeCurrentTime$.MODULE$.apply(query.plan()));
    LogicalPlan shape = inlined.transformUpWithSubqueries(Scala.total(survey::withoutContent));
    if (!survey.isIdentified) {
      return answer.get();
    }
    List<Object> key =
        List.of(
            session.get(),
            request,
            shape.canonicalized(),
            survey.contents,
            query.spark().conf().getAll());
    Kept kept = isRenewal ? null : KEPT.get(key);
    if (kept != null) {
      query.checkFilesUnchanged();
      return kept.rows();
    }
    AnswerTable.Rows rows = answer.get();
    KEPT.put(
        key,
        new Kept(
            rows,
            survey.bytesOfKey
                + rows.packed().stream()
                    .mapToLong(row -> BYTES_AN_OBJECT / 4 + row.getSizeInBytes())
                    .sum()));
    return rows;
  }

  /**
   * Spark holds two tables equal by their paths, whatever files those have now. So a table gives
   * way to an empty one, and what it holds is noted.
   */
  private LogicalPlan withoutContent(LogicalPlan node) {
    bytesOfKey +=
        BYTES_AN_OBJECT
            * (1L
                + node.expressions().size()
                + (node instanceof LocalRelation local ? local.data().size() : 0));
    isIdentified &= Scala.list(node.expressions()).stream().allMatch(Expression::deterministic);
    if (!node.children().isEmpty()
        || Set.of("LocalRelation", "Range", "OneRowRelation").contains(node.nodeName())) {
      return node;
    }
    Optional<Object> content =
        FileTable.of(node)
            .filter(FileTable::isPlainListing)
            .map(this::contentOf)
            .or(
                () ->
                    new Snapshots(Map.of())
                        .pin(node)
                        .map(table -> List.of(table.name(), table.identity(), table.snapshot())));
    isIdentified &= content.isPresent();
    contents.add(List.of(node.schema(), content));
    return Expressions.table(Scala.list(node.output()), List.of());
  }

  private Object contentOf(FileTable table) {
    List<DataFile.InPartition> files = table.files();
    bytesOfKey += (long) BYTES_AN_OBJECT * files.size();
    return List.of(
        table.format().toString(),
        table.relation().options(),
        files.stream().map(file -> List.of(file.file(), file.partition())).toList());
  }
}
