package dev.plusminus.storage;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;

/**
 * The settings under which S3 is reached through {@link MeteredS3}. They go into copies of the
 * caller's settings, so the session and the file systems that Hadoop has cached stay as they were.
 */
public final class ObjectStores {
  static final String CONNECTOR = "org.apache.hadoop.fs.s3a.S3AFileSystem";

  private ObjectStores() {}

  /** The settings to add. A scheme that a platform serves with its own connector is left alone. */
  public static Map<String, String> settings(Configuration given) {
    Map<String, String> settings = new HashMap<>();
    for (String scheme : List.of("s3", "s3a")) {
      String key = "fs." + scheme + ".impl";
      if (List.of(CONNECTOR, MeteredS3.class.getName())
          .contains(given.getTrimmed(key, CONNECTOR))) {
        settings.put(key, MeteredS3.class.getName());
        settings.put(key + ".disable.cache", "true");
      }
    }
    return settings;
  }

  /** Adds those settings to the caller's own copy, and returns it. */
  public static Configuration configure(Configuration copy) {
    settings(copy).forEach(copy::set);
    return copy;
  }
}
