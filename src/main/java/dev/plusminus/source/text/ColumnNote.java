package dev.plusminus.source.text;

import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/** What is noted, in a field's metadata, about a column whose type was worked out from text. */
public enum ColumnNote {
  /** The type is a guess, and not the user's word. */
  GUESSED,
  /** One of a text column's words, and its file, for messages. */
  EXAMPLE,
  /** A warning that holds if the column is used as a number. */
  DOUBT,
  /** The first cells are all whole numbers. */
  WHOLE,
  /** The first cells are words, or all missing. */
  NO_NUMBERS,
  /** The one currency that its amounts may show. */
  CURRENCY,
  /** The cells begin as ISO dates or times do, and so sort as text. Has one's shape: 0000-00-00. */
  SORTABLE,
  /** The {@link DateOrder} of its dates. */
  DATE_ORDER,
  /** The time zone of times that give none. */
  ZONE,
  /** The strings that a query compares a column of numbers with, if it uses them as codes. */
  MATCHED,
  /** The strings beside the column in a query's conditions. None of them marks a missing value. */
  NAMED;

  private String key() {
    return "plusminus." + name();
  }

  public boolean isOn(Metadata notes) {
    return notes.contains(key());
  }

  public List<String> all(Metadata notes) {
    return isOn(notes) ? List.of(notes.getStringArray(key())) : List.of();
  }

  public Optional<String> of(Metadata notes) {
    return all(notes).stream().findFirst();
  }

  /** The field, with this note too. */
  public StructField on(StructField field, List<String> values) {
    Metadata notes =
        new MetadataBuilder()
            .withMetadata(field.metadata())
            .putStringArray(key(), values.toArray(String[]::new))
            .build();
    return new StructField(field.name(), field.dataType(), true, notes);
  }

  /** The field, with this note too unless its value is null. */
  public StructField on(StructField field, @Nullable Object value) {
    return value == null ? field : on(field, List.of(value.toString()));
  }
}
