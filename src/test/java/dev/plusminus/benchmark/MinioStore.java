package dev.plusminus.benchmark;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.spark.sql.SparkSession;

/** A MinIO server on loopback, which a session reaches through a {@link DelayProxy}. */
final class MinioStore implements AutoCloseable {
  private static final String KEY = "benchmark";

  private final Path bucket;
  private final Process server;
  private final DelayProxy proxy;
  private final Configuration direct;

  MinioStore(Path program, Path folder, SparkSession spark) throws IOException {
    bucket = Files.createDirectories(folder.resolve("data")).toAbsolutePath();
    int port;
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
    ProcessBuilder builder =
        new ProcessBuilder(
                program.toString(), "server", "--address", "127.0.0.1:" + port, folder.toString())
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.DISCARD);
    builder
        .environment()
        .putAll(
            Map.of(
                "MINIO_ROOT_USER",
                KEY,
                "MINIO_ROOT_PASSWORD",
                KEY,
                "MINIO_BROWSER",
                "off",
                "MINIO_UPDATE",
                "off",
                "MINIO_SCANNER_SPEED",
                "slowest",
                "HOME",
                folder.toAbsolutePath().getParent().toString()));
    server = builder.start();
    proxy = new DelayProxy(port);
    Configuration settings = spark.sparkContext().hadoopConfiguration();
    Map.of(
            "access.key",
            KEY,
            "secret.key",
            KEY,
            "endpoint.region",
            "us-east-1",
            "path.style.access",
            "true",
            "aws.credentials.provider",
            "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider",
            "endpoint",
            "http://127.0.0.1:" + proxy.port())
        .forEach((key, value) -> settings.set("fs.s3a." + key, value));
    direct = new Configuration(settings);
    direct.set("fs.s3a.endpoint", "http://127.0.0.1:" + port);
  }

  String address(String view) {
    return "s3a://data/" + Path.of(view).getFileName();
  }

  /**
   * Uploads a table once. MinIO keeps an object as a folder, so a view's objects are hard links
   * too.
   */
  void serve(Path table, Path view) {
    Path uploaded = bucket.resolve(table.getFileName());
    try (Stream<Path> files = Files.list(view)) {
      if (!Files.exists(uploaded)) {
        try (FileSystem store = FileSystem.newInstance(URI.create("s3a://data"), direct)) {
          store.copyFromLocalFile(
              new org.apache.hadoop.fs.Path(table.toUri()),
              new org.apache.hadoop.fs.Path(address(table.toString())));
        }
      }
      for (String name :
          files
              .map(file -> file.getFileName().toString())
              .filter(name -> name.startsWith("part-"))
              .toList()) {
        link(
            uploaded.resolve(name.replaceFirst("-\\d+\\.", ".")),
            bucket.resolve(view.getFileName()).resolve(name));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void link(Path object, Path copy) throws IOException {
    try (Stream<Path> files = Files.walk(object)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        Path link = copy.resolve(object.relativize(file));
        Files.createDirectories(link.getParent());
        Files.createLink(link, file);
      }
    }
  }

  @Override
  public void close() throws IOException {
    proxy.close();
    server.destroy();
    server.onExit().join();
    Tables.delete(bucket.getParent());
  }
}
