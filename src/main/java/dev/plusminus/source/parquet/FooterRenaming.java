package dev.plusminus.source.parquet;

import dev.plusminus.source.NotByBlocks;
import dev.plusminus.source.StoredColumn;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.parquet.format.SchemaElement;
import org.jspecify.annotations.Nullable;

/**
 * Gives the columns in a footer the names that their table has for them now, so that all else can
 * go by name.
 */
final class FooterRenaming {
  private final Iterator<SchemaElement> elements;
  private final boolean hasIds;
  private final Map<List<String>, List<String>> paths = new HashMap<>();

  private FooterRenaming(List<SchemaElement> schema) {
    elements = schema.listIterator(1);
    hasIds = schema.stream().skip(1).anyMatch(SchemaElement::isSetField_id);
  }

  /**
   * From the last bytes of a file, those that would end it with the new names; null if no name
   * changes.
   */
  static byte @Nullable [] of(byte[] tail, List<StoredColumn> columns) throws IOException {
    int length = ByteBuffer.wrap(tail).order(ByteOrder.LITTLE_ENDIAN).getInt(tail.length - 8);
    org.apache.parquet.format.FileMetaData footer =
        org.apache.parquet.format.Util.readFileMetaData(
            new ByteArrayInputStream(tail, tail.length - 8 - length, length));
    FooterRenaming renaming = new FooterRenaming(footer.getSchema());
    if (!renaming.hasIds
        && !columns.isEmpty()
        && columns.stream().allMatch(column -> column.storedNames().isEmpty())) {
      throw new NotByBlocks("a file has no field ids, and the table has no names for its columns");
    }
    renaming.rename(footer.getSchema().get(0), columns, List.of(), List.of());
    if (renaming.paths.entrySet().stream()
        .allMatch(path -> path.getKey().equals(path.getValue()))) {
      return null;
    }
    footer.getRow_groups().stream()
        .flatMap(group -> group.getColumns().stream())
        .forEach(
            column ->
                column
                    .getMeta_data()
                    .setPath_in_schema(
                        renaming.paths.get(column.getMeta_data().getPath_in_schema())));
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    org.apache.parquet.format.Util.writeFileMetaData(footer, bytes);
    bytes.write(
        ByteBuffer.allocate(8)
            .order(ByteOrder.LITTLE_ENDIAN)
            .putInt(bytes.size())
            .put(tail, tail.length - 4, 4)
            .array());
    return bytes.toByteArray();
  }

  private void rename(
      SchemaElement group, List<StoredColumn> wanted, List<String> stored, List<String> renamed) {
    for (int child = 0; child < group.getNum_children(); child++) {
      SchemaElement element = elements.next();
      String old = element.getName();
      Optional<StoredColumn> column =
          wanted.stream().filter(one -> matches(one, element)).findFirst();
      // A dropped column must not pass for a later one of its name.
      String name =
          column
              .map(StoredColumn::name)
              .orElse(
                  wanted.stream().anyMatch(one -> one.name().equalsIgnoreCase(old))
                      ? "\0" + old
                      : old);
      element.setName(name);
      List<String> from = Stream.concat(stored.stream(), Stream.of(old)).toList();
      List<String> to = Stream.concat(renamed.stream(), Stream.of(name)).toList();
      paths.put(from, to);
      rename(element, column.map(StoredColumn::fields).orElse(List.of()), from, to);
    }
  }

  /** Iceberg's names, which come with ids, heed letter case. Delta's do not. */
  private boolean matches(StoredColumn column, SchemaElement element) {
    if (column.id() == null) {
      return column.storedNames().stream().anyMatch(element.getName()::equalsIgnoreCase);
    }
    return hasIds
        ? element.isSetField_id() && element.getField_id() == column.id()
        : column.storedNames().contains(element.getName());
  }
}
