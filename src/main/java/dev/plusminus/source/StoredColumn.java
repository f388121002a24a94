package dev.plusminus.source;

import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a table format finds one of its columns, or nested fields, in a file that may be older than
 * the column's name.
 *
 * @param id its field id; null if it goes by name alone
 * @param storedNames what it is called where it goes by name, as in a file without ids
 * @param fields those of a struct
 */
public record StoredColumn(
    String name, @Nullable Integer id, List<String> storedNames, List<StoredColumn> fields)
    implements Serializable {}
