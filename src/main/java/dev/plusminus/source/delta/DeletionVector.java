package dev.plusminus.source.delta;

import dev.plusminus.source.Deletes;
import dev.plusminus.source.NotByBlocks;
import dev.plusminus.spark.Reflection;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.LongPredicate;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.jspecify.annotations.Nullable;

/** One file's deletion vector, as Delta describes it. */
record DeletionVector(Serializable descriptor, Path table, long cardinality) implements Deletes {
  private static final String PACKAGE = "org.apache.spark.sql.delta.";

  /** From Delta's notes on a file; null if it has none. {@code connector} is any class of that. */
  static @Nullable DeletionVector of(Class<?> connector, Map<String, Object> notes, Path table) {
    if (!(notes.get("row_index_filter_id_encoded") instanceof String encoded)) {
      return null;
    }
    if (!String.valueOf(notes.get("row_index_filter_type")).equals("IF_CONTAINED")) {
      throw new NotByBlocks("Delta filters a file's rows in a way that is not a deletion vector");
    }
    Object descriptor =
        Reflection.callStatic(
            connector,
            PACKAGE + "actions.DeletionVectorDescriptor",
            "deserializeFromBase64",
            encoded);
    return new DeletionVector(
        (Serializable) descriptor, table, (Long) Reflection.call(descriptor, "cardinality"));
  }

  @Override
  public LongPredicate load(Configuration configuration) {
    Class<?> connector = descriptor.getClass();
    Object store =
        Reflection.construct(
            Reflection.load(connector, PACKAGE + "storage.dv.HadoopFileSystemDVStore"),
            List.of(configuration));
    Object stored =
        Reflection.callStatic(
            connector, PACKAGE + "deletionvectors.StoredBitmap", "create", descriptor, table);
    return Reflection.test(Reflection.call(stored, "load", store), "contains");
  }

  @Override
  public OptionalLong count() {
    return OptionalLong.of(cardinality);
  }
}
