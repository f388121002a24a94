package dev.plusminus.source;

import java.io.Serializable;
import java.util.OptionalLong;
import java.util.function.LongPredicate;
import org.apache.hadoop.conf.Configuration;

/** The rows of one file that its table has deleted. */
public interface Deletes extends Serializable {
  /** Reads them on an executor. The test takes a row's position in the file. */
  LongPredicate load(Configuration configuration);

  /** How many they are, if the table's metadata says. */
  OptionalLong count();
}
