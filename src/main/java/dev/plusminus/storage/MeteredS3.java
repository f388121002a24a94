package dev.plusminus.storage;

import java.io.IOException;
import java.net.URI;
import java.util.concurrent.CompletableFuture;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FilterFileSystem;
import org.apache.hadoop.fs.FutureDataInputStreamBuilder;
import org.apache.hadoop.fs.LocatedFileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RemoteIterator;
import org.jspecify.annotations.Nullable;

/**
 * Hadoop's S3 connector, asked for just the bytes that are wanted, with every request counted.
 *
 * <p>The connector's default stream fetches up to 128 MB at each open, and the kind of stream is
 * fixed when a file system is made. So this is a light view, made for each use, of an {@link
 * S3Connector}.
 */
public final class MeteredS3 extends FilterFileSystem {
  private static final int KEYS_A_PAGE = 1000;

  private Configuration settings = new Configuration(false);
  private @Nullable S3Connector connector;

  /** A file that has just been looked up is opened without asking again. */
  private @Nullable FileStatus latest;

  @Override
  public void initialize(URI name, Configuration configuration) throws IOException {
    settings = configuration;
    connect(name);
    super.initialize(name, configuration);
  }

  private synchronized S3Connector connect(URI name) throws IOException {
    if (connector == null || connector.isClosed()) {
      connector = S3Connector.of(name, settings);
      fs = connector.files();
    }
    return connector;
  }

  private static void count(long requests) {
    ReadMeter.count(new Reads(0, requests));
  }

  @Override
  public String getScheme() {
    return getUri().getScheme();
  }

  /** A name that is no object takes a second request, to see whether it is a folder. */
  @Override
  public FileStatus getFileStatus(Path path) throws IOException {
    boolean isFile = false;
    try {
      FileStatus status = connect(getUri()).request(files -> files.getFileStatus(path));
      isFile = status.isFile();
      latest = status;
      return status;
    } finally {
      count(isFile ? 1 : 2);
    }
  }

  @Override
  public FileStatus[] listStatus(Path path) throws IOException {
    FileStatus[] entries = connect(getUri()).request(files -> files.listStatus(path));
    count(1 + entries.length / KEYS_A_PAGE);
    return entries;
  }

  @Override
  public RemoteIterator<LocatedFileStatus> listFiles(Path path, boolean recursive)
      throws IOException {
    long[] listed = {0};
    count(1);
    return org.apache.hadoop.util.functional.RemoteIterators.mappingRemoteIterator(
        fs.listFiles(path, recursive),
        file -> {
          count(++listed[0] % KEYS_A_PAGE == 0 ? 1 : 0);
          return file;
        });
  }

  @Override
  public FSDataInputStream open(Path path, int bufferSize) throws IOException {
    FileStatus known = latest;
    FileStatus status =
        known != null && known.getPath().equals(makeQualified(path)) ? known : getFileStatus(path);
    return open(status);
  }

  /** Opening takes no request, and a stream that was left open would keep its connection. */
  private FSDataInputStream open(FileStatus status) {
    return new FSDataInputStream(
        new RangeStream(
            (position, buffer, offset, count) ->
                connect(getUri())
                    .request(
                        files -> {
                          try (FSDataInputStream object =
                              org.apache.hadoop.util.functional.FutureIO.awaitFuture(
                                  files
                                      .openFile(status.getPath())
                                      .withFileStatus(status)
                                      .build())) {
                            object.readFully(position, buffer, offset, count);
                            return count;
                          }
                        }),
            status.getLen()));
  }

  @Override
  public FutureDataInputStreamBuilder openFile(Path path) {
    return createDataInputStreamBuilder(this, path);
  }

  @Override
  protected CompletableFuture<FSDataInputStream> openFileWithOptions(
      Path path, org.apache.hadoop.fs.impl.OpenFileParameters parameters) throws IOException {
    return CompletableFuture.completedFuture(
        parameters.getStatus() == null ? open(path) : open(parameters.getStatus()));
  }

  /** Other views share the connector. */
  @Override
  public void close() {}
}
