package dev.plusminus.plan.scan;

import dev.plusminus.message.Secrets;
import dev.plusminus.result.BadInputException;
import dev.plusminus.source.TableFormat;
import dev.plusminus.source.delta.DeltaFormat;
import dev.plusminus.source.iceberg.IcebergFormat;
import dev.plusminus.spark.Reflection;
import dev.plusminus.spark.Scala;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/** Holds each table of a run to one snapshot, and names those. */
public final class Snapshots implements TableFormat.Choices {
  private static final List<TableFormat> FORMATS = List.of(new DeltaFormat(), new IcebergFormat());

  private final Map<String, Long> wanted;
  private final Map<String, Long> pinned = new TreeMap<>();
  private final Map<String, String> origins = new HashMap<>();

  /**
   * {@code wanted} has snapshots by their tables' names. The empty name stands for a run's only
   * table.
   */
  public Snapshots(Map<String, Long> wanted) {
    this.wanted = wanted;
  }

  static Optional<TableFormat> formatOf(LogicalPlan leaf) {
    return FORMATS.stream().filter(format -> format.reads(leaf)).findFirst();
  }

  /** Empty for a leaf of no table format, or of a connector that lacks what it takes. */
  public Optional<TableFormat.Pinned> pin(LogicalPlan leaf) {
    try {
      Optional<TableFormat.Pinned> table = formatOf(leaf).flatMap(format -> format.pin(leaf, this));
      table.ifPresent(one -> pinned.put(one.name(), one.snapshot()));
      return table;
    } catch (Reflection.Missing | LinkageError e) {
      return Optional.empty();
    }
  }

  @Override
  public String name(String usual, String origin) {
    return origins.computeIfAbsent(usual, name -> origin).equals(origin)
        ? usual
        : origin.equals(usual) ? origin + "/" : new Secrets(Map.of()).mask(origin);
  }

  @Override
  public Optional<Long> snapshot(String name) {
    return Stream.of(pinned.get(name), wanted.get(name), wanted.get(""))
        .filter(Objects::nonNull)
        .findFirst();
  }

  /** What the caller has cached is read from the cache. */
  public Dataset<Row> pin(Dataset<Row> data) {
    Query query = Query.analysed(data);
    List<LogicalPlan> tables = new ArrayList<>();
    query.forEachNode(node -> formatOf(node).ifPresent(format -> tables.add(node)));
    return tables.isEmpty()
        ? data
        : Query.datasetLike(
            data,
            data.sparkSession(),
            query
                .execution()
                .withCachedData()
                .transformUpWithSubqueries(
                    Scala.total(node -> pin(node).map(TableFormat.Pinned::leaf).orElse(node))));
  }

  /**
   * What a result says of them, once all are pinned. Refuses a snapshot that was wanted and not
   * read.
   */
  public Map<String, String> detected() {
    wanted.forEach(
        (name, snapshot) -> {
          if (name.isEmpty()
              ? pinned.size() != 1 || !pinned.containsValue(snapshot)
              : !snapshot.equals(pinned.get(name))) {
            throw new BadInputException(
                "--snapshot %s does not fit what is read: %s.",
                name.isEmpty() ? snapshot : name + "=" + snapshot,
                pinned.isEmpty() ? "no Delta or Iceberg table" : pinned);
          }
        });
    Map<String, String> detected = new LinkedHashMap<>();
    pinned.forEach(
        (name, snapshot) ->
            detected.put(
                pinned.size() == 1 ? "snapshot" : "snapshot." + name, snapshot.toString()));
    return detected;
  }
}
