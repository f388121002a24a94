package dev.plusminus.storage;

import java.io.IOException;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;

/**
 * An instance of Hadoop's S3 connector of our own. There is one for each bucket, user and set of
 * settings.
 */
final class S3Connector {
  private static final Map<List<Object>, S3Connector> OPEN = new HashMap<>();

  private final FileSystem files;
  private final Set<Thread> waiting = ConcurrentHashMap.newKeySet();
  private volatile boolean closed;

  private S3Connector(URI name, Configuration given) throws IOException {
    Configuration own = new Configuration(given);
    own.set("fs.s3a.impl", ObjectStores.CONNECTOR);
    own.set("fs.s3a.input.stream.type", "classic");
    own.set("fs.s3a.prefetch.enabled", "false");
    own.set("fs.s3a.experimental.input.fadvise", "random");
    own.set("fs.s3a.readahead.range", "0");
    files =
        org.apache.hadoop.util.ReflectionUtils.newInstance(
            FileSystem.getFileSystemClass("s3a", own), own);
    files.initialize(name, own);
  }

  static synchronized S3Connector of(URI name, Configuration given) throws IOException {
    List<Object> key =
        List.of(
            name.getScheme() + "://" + name.getAuthority(),
            org.apache.hadoop.security.UserGroupInformation.getCurrentUser(),
            given.getPropsWithPrefix("fs.s3a."),
            given.get("hadoop.security.credential.provider.path", ""));
    S3Connector connector = OPEN.get(key);
    if (connector == null) {
      connector = new S3Connector(name, given);
      OPEN.put(key, connector);
    }
    return connector;
  }

  FileSystem files() {
    return files;
  }

  boolean isClosed() {
    return closed;
  }

  <T> T request(InFlight.Each<FileSystem, T> request) throws IOException {
    waiting.add(Thread.currentThread());
    try {
      return request.of(files);
    } finally {
      waiting.remove(Thread.currentThread());
    }
  }

  /**
   * A thread that waits on a socket does not heed an interrupt, and only closing its connector ends
   * that wait. This closes those whose requests have all been given up.
   */
  static synchronized void closeAbandoned() {
    for (S3Connector connector : List.copyOf(OPEN.values())) {
      List<Thread> threads = List.copyOf(connector.waiting);
      if (!threads.isEmpty() && threads.stream().allMatch(Thread::isInterrupted)) {
        connector.closed = true;
        OPEN.values().remove(connector);
        org.apache.hadoop.io.IOUtils.closeStream(connector.files);
      }
    }
  }
}
