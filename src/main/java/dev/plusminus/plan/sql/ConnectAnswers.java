package dev.plusminus.plan.sql;

import dev.plusminus.plan.query.Query;
import dev.plusminus.plan.query.Snapshots;
import dev.plusminus.source.DataFile;
import dev.plusminus.source.FileTable;
import dev.plusminus.source.RecentCache;
import dev.plusminus.source.text.Once;
import dev.plusminus.spark.Scala;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.CTERelationRef;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.jspecify.annotations.Nullable;

/**
 * Spark Connect reads a data source afresh for each action. So that they all see one estimate, a
 * session's answers are kept for as long as the request and the files behind it stay the same.
 */
public final class ConnectAnswers {
  private static final RecentCache<List<Object>, Once<List<List<@Nullable Object>>>> KEPT =
      new RecentCache<>(64, answer -> 1);

  private static final Pattern NUMBER = Pattern.compile("#\\d+");

  private ConnectAnswers() {}

  /** Equals that of another leaf only if their rows are sure to be the same. */
  private static Object contentOf(LogicalPlan leaf) {
    if (Set.of("LocalRelation", "Range", "OneRowRelation").contains(leaf.nodeName())) {
      return leaf.canonicalized();
    }
    return leaf instanceof CTERelationRef
        ? ""
        : FileTable.of(leaf)
            .filter(FileTable::isPlainListing)
            .<Object>map(
                table ->
                    List.of(
                        table.relation().options(),
                        table.files().stream().map(DataFile.InPartition::file).toList()))
            .or(
                () ->
                    new Snapshots(Map.of())
                        .pin(leaf)
                        .map(table -> List.of(table.name(), table.snapshot())))
            .orElseGet(Object::new);
  }

  /** {@code request} is equal for equal requests. */
  public static List<List<@Nullable Object>> once(
      Query query, Object request, Supplier<List<List<@Nullable Object>>> answer) {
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
    List<Object> state = new ArrayList<>();
    Map<String, Integer> columns = new HashMap<>();
    query.forEachNode(
        node -> {
          // Each analysis numbers the columns anew.
          for (Expression expression : Scala.list(node.expressions())) {
            state.add(
                NUMBER
                    .matcher(expression.toString())
                    .replaceAll(
                        number ->
                            "#" + columns.computeIfAbsent(number.group(), any -> columns.size())));
          }
          state.add(node instanceof Join join ? join.joinType().sql() : node.nodeName());
          state.add(node.children().isEmpty() ? contentOf(node) : "");
        });
    List<Object> key = List.of(session.get(), request, state, query.spark().conf().getAll());
    Once<List<List<@Nullable Object>>> kept;
    synchronized (KEPT) {
      kept = Objects.requireNonNullElseGet(KEPT.get(key), () -> new Once<>(answer));
      KEPT.put(key, kept);
    }
    return kept.get();
  }
}
