package dev.plusminus.source.iceberg;

import dev.plusminus.result.BadInputException;
import dev.plusminus.source.TableFormat;
import dev.plusminus.spark.Reflection;
import dev.plusminus.spark.Scala;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.iceberg.BaseTable;
import org.apache.iceberg.BatchScan;
import org.apache.iceberg.SnapshotRef;
import org.apache.iceberg.StaticTableOperations;
import org.apache.iceberg.TableMetadata;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.datasources.v2.DataSourceV2Relation;

/**
 * Makes a table keep to the metadata that it has now. Unlike time travel, that keeps today's
 * columns.
 */
final class FrozenTable {
  private FrozenTable() {}

  static Optional<TableFormat.Pinned> pin(
      DataSourceV2Relation relation, TableFormat.Choices choices) {
    Object connector = relation.table();
    org.apache.iceberg.Table table = (org.apache.iceberg.Table) Reflection.call(connector, "table");
    // A copy would lose a subclass's own planning, and a catalog's keys.
    if (table.getClass() != BaseTable.class
        || table.properties().containsKey("encryption.key-id")) {
      return Optional.empty();
    }
    String identity = table.name() + " " + ((BaseTable) table).operations().current().uuid();
    Optional<Reflection.Slot> travel = Reflection.field(connector.getClass(), "timeTravel");
    if ((travel.isPresent()
            ? travel.get().get(connector)
            : Reflection.callOrNull(connector, "snapshotId"))
        != null) {
      return snapshotOf(connector, relation)
          .map(id -> new TableFormat.Pinned(relation, table.name() + "@" + id, id, identity));
    }
    if (Reflection.field(connector.getClass(), "refreshEagerly")
        .filter(eager -> Boolean.TRUE.equals(eager.get(connector)))
        .isPresent()) {
      table.refresh();
    }
    TableMetadata metadata = ((BaseTable) table).operations().current();
    String branch = (String) Reflection.callOrNull(connector, "branch");
    String head =
        Stream.of(branch, relation.options().get("branch"))
            .filter(Objects::nonNull)
            .findFirst()
            .orElse(SnapshotRef.MAIN_BRANCH);
    String name =
        choices.name(IcebergScan.nameOf(table), table.name())
            + (head.equals(SnapshotRef.MAIN_BRANCH) ? "" : "#" + head)
            + Stream.of("snapshot-id", "tag", "as-of-timestamp")
                .filter(relation.options()::containsKey)
                .map(option -> "@" + relation.options().get(option))
                .collect(Collectors.joining());
    Optional<Long> id = choices.snapshot(name);
    if (id.isPresent() && metadata.snapshot(id.get()) == null) {
      throw new BadInputException("%s has no snapshot %d. It may have expired.", name, id.get());
    }
    if (id.isPresent()) {
      metadata =
          TableMetadata.buildFrom(metadata)
              .setBranchSnapshot(id.get(), head)
              .discardChanges()
              .build();
    }
    org.apache.iceberg.Table frozen =
        new BaseTable(
            new StaticTableOperations(metadata, table.io(), table.locationProvider()),
            table.name());
    Object copy =
        travel.isPresent()
            ? Reflection.construct(connector.getClass(), List.of(frozen))
            : Reflection.construct(connector.getClass(), List.of(frozen, false));
    Object onBranch = branch == null ? copy : Reflection.call(copy, "copyWithBranch", branch);
    // Spark loads a table anew for each query, if it knows the table's catalog and name.
    LogicalPlan leaf =
        relation.makeCopy(
            Scala.fieldsOf(
                relation, Map.of(0, onBranch, 2, scala.Option.empty(), 3, scala.Option.empty())));
    return snapshotOf(onBranch, relation)
        .map(snapshot -> new TableFormat.Pinned(leaf, name, snapshot, identity));
  }

  /** The connector chooses it, from options and settings too. Building a scan reads nothing. */
  private static Optional<Long> snapshotOf(Object connector, DataSourceV2Relation relation) {
    Object scan =
        Reflection.callOrNull(
            ((org.apache.spark.sql.connector.catalog.SupportsRead) connector)
                .newScanBuilder(relation.options())
                .build(),
            "scan");
    return Optional.ofNullable(scan instanceof BatchScan batch ? batch.snapshot() : null)
        .map(org.apache.iceberg.Snapshot::snapshotId);
  }
}
