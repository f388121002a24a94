package dev.plusminus.plan.guess;

import dev.plusminus.plan.scan.Lineage;
import dev.plusminus.plan.scan.Query;
import dev.plusminus.source.FileTable;
import dev.plusminus.source.text.ColumnNote;
import dev.plusminus.source.text.ColumnUse;
import dev.plusminus.spark.Scala;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.ListQuery;
import org.apache.spark.sql.catalyst.expressions.ScalarSubquery;
import org.apache.spark.sql.catalyst.expressions.SortOrder;
import org.apache.spark.sql.catalyst.expressions.SubqueryExpression;
import org.apache.spark.sql.catalyst.plans.logical.CTERelationDef;
import org.apache.spark.sql.catalyst.plans.logical.CTERelationRef;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.SetOperation;
import org.apache.spark.sql.catalyst.plans.logical.Sort;
import org.apache.spark.sql.catalyst.plans.logical.Union;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.StringType;
import org.jspecify.annotations.Nullable;

/** Finds how a whole query uses the columns of one view whose types were guessed from text. */
final class ViewUses {
  /** The view's own path of each column that is one of its columns under another name. */
  private final Map<ExprId, List<String>> origins = new HashMap<>();

  private final Map<Long, List<Attribute>> commonTables = new HashMap<>();
  private final ColumnUses uses = new ColumnUses(this::pathOf);

  private ViewUses() {}

  static ColumnUses of(Query query, FileTable view) {
    ViewUses found = new ViewUses();
    LogicalPlan plan = query.plan();
    found.visit(plan, view);
    Scala.list(plan.output()).forEach(found.uses::addKey);
    return found.uses;
  }

  private @Nullable List<String> pathOf(Expression expression) {
    List<String> path = Lineage.pathOf(expression);
    List<String> origin =
        path == null
            ? null
            : origins.get(Scala.list(expression.references().toSeq()).get(0).exprId());
    return path == null || origin == null
        ? null
        : Stream.concat(origin.stream(), path.stream().skip(1)).toList();
  }

  private void visit(LogicalPlan node, FileTable view) {
    Scala.list(node.children()).forEach(child -> visit(child, view));
    List<Attribute> output = Scala.list(node.output());
    if (node instanceof CTERelationDef definition) {
      commonTables.put(definition.id(), output);
    } else if (node instanceof CTERelationRef reference) {
      List<Attribute> defined = commonTables.getOrDefault(reference.cteId(), List.of());
      IntStream.range(0, defined.size())
          .forEach(i -> rename(defined.get(i), output.get(i).exprId()));
    } else if (FileTable.of(node)
        .filter(table -> table.relation().location() == view.relation().location())
        .isPresent()) {
      output.forEach(column -> origins.put(column.exprId(), List.of(column.name())));
    } else if (node instanceof Union || node instanceof SetOperation) {
      Scala.list(node.children())
          .forEach(child -> Scala.list(child.output()).forEach(uses::addValue));
    } else if (!node.children().isEmpty()) {
      for (LogicalPlan subquery : Scala.list(node.subqueries())) {
        visit(subquery, view);
      }
      Scala.list(node.expressions()).forEach(expression -> visit(expression, node));
    }
  }

  private void visit(Expression expression, LogicalPlan node) {
    Expression plain =
        expression instanceof Alias alias
            ? alias.child()
            : expression instanceof SortOrder order && node instanceof Sort
                ? order.child()
                : expression;
    if (pathOf(plain) == null) {
      uses.addValue(plain);
      addResultsOfSubqueries(plain);
      return;
    }
    if (expression instanceof Alias alias) {
      rename(plain, alias.exprId());
    }
    if (node instanceof Sort && ColumnUse.isTemporal(plain.dataType())) {
      uses.addValue(plain);
    } else if (!(node instanceof Project)) {
      uses.addKey(plain);
    }
  }

  private void addResultsOfSubqueries(Expression expression) {
    if (expression instanceof ScalarSubquery || expression instanceof ListQuery) {
      Scala.list(((SubqueryExpression) expression).plan().output()).forEach(uses::addValue);
    }
    Scala.list(expression.children()).forEach(this::addResultsOfSubqueries);
  }

  private void rename(Expression column, ExprId as) {
    Optional.ofNullable(pathOf(column)).ifPresent(path -> origins.put(as, path));
  }

  /** Numbers that are read as codes still sort as numbers, and then by their spelling. */
  static Query sortingCodes(Query query) {
    return query.with(
        query
            .plan()
            .transformUpWithSubqueries(
                Scala.total(
                    node -> {
                      if (!(node instanceof Sort sort)) {
                        return node;
                      }
                      Object order =
                          Scala.seq(
                              Scala.list(sort.order()).stream()
                                  .flatMap(
                                      term ->
                                          term.child() instanceof Attribute column
                                                  && isCode(column.dataType(), column.metadata())
                                              ? Stream.of(
                                                  term.mapChildren(
                                                      code ->
                                                          new Cast(
                                                              code,
                                                              DataTypes.DoubleType,
                                                              scala.Option.empty(),
                                                              EvalMode.TRY())),
                                                  term)
                                              : Stream.of(term))
                                  .toList());
                      return node.makeCopy(Scala.fieldsOf(node, Map.of(0, order)));
                    })));
  }

  /** Whether a column holds numbers, and is read as they are written. */
  static boolean isCode(DataType type, Metadata notes) {
    return type instanceof StringType && ColumnNote.MATCHED.isOn(notes);
  }
}
