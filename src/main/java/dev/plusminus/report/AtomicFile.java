package dev.plusminus.report;

import static java.util.Objects.requireNonNull;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.util.Set;
import java.util.UUID;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileContext;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Options;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.UnsupportedFileSystemException;

/** A file that is replaced in one step, in the way that its file system allows. */
final class AtomicFile {
  /**
   * Here an object appears only when its stream is closed, while a rename is a copy and a delete.
   */
  private static final Set<String> OBJECT_STORES =
      Set.of("s3", "s3a", "s3n", "gs", "oss", "cosn", "obs");

  private final Configuration configuration;
  private final FileSystem files;
  private final Path path;

  AtomicFile(Path path, Configuration configuration) throws IOException {
    FileSystem found = path.getFileSystem(configuration);
    this.configuration = configuration;
    // A checksum file could not be replaced in the same step.
    this.files = found instanceof LocalFileSystem local ? local.getRaw() : found;
    Path qualified = found.makeQualified(path);
    // A link stays, and the file that it points to is replaced.
    this.path =
        "file".equals(qualified.toUri().getScheme()) && !isStream(qualified)
            ? new Path(local(qualified).toFile().getCanonicalFile().toURI())
            : qualified;
  }

  private static java.nio.file.Path local(Path path) {
    return new File(path.toUri().getPath()).toPath();
  }

  /** A pipe or a device, such as standard output, is written to and never replaced. */
  private static boolean isStream(Path path) throws IOException {
    return "file".equals(path.toUri().getScheme())
        && Files.exists(local(path))
        && (path.toUri().getPath().matches("/dev/(stdout|stderr|fd/\\d+)")
            || Files.readAttributes(local(path), java.nio.file.attribute.BasicFileAttributes.class)
                .isOther());
  }

  /** Fails now where writing would fail later, and leaves nothing behind. */
  void check() throws IOException {
    if (isStream(path)) {
      return;
    }
    if (files.exists(path) && files.getFileStatus(path).isDirectory()) {
      throw new IOException("it is a folder");
    }
    Path folder = path.getParent();
    while (folder.getParent() != null && !files.exists(folder)) {
      folder = folder.getParent();
    }
    if (!OBJECT_STORES.contains(path.toUri().getScheme())) {
      Path probe = hiddenIn(folder);
      put(probe, out -> {});
      files.delete(probe, false);
    }
  }

  /** What a file is to hold. */
  interface Content {
    void writeTo(OutputStream out) throws IOException;
  }

  void write(Content content) throws IOException {
    if (isStream(path)) {
      try (OutputStream out =
          Files.newOutputStream(local(path), java.nio.file.StandardOpenOption.APPEND)) {
        content.writeTo(out);
      }
      return;
    }
    if (OBJECT_STORES.contains(path.toUri().getScheme())) {
      // Closing the stream after a failure would publish a part.
      ByteArrayOutputStream whole = new ByteArrayOutputStream();
      content.writeTo(whole);
      put(path, whole::writeTo);
      return;
    }
    Path draft = hiddenIn(path.getParent());
    try {
      put(draft, content);
      replaceWith(draft);
    } finally {
      if (files.exists(draft)) {
        files.delete(draft, false);
      }
    }
  }

  /** Spark and Hive pass over names that begin with a dot. */
  private static Path hiddenIn(Path folder) {
    return new Path(folder, ".plusminus-" + UUID.randomUUID() + ".tmp");
  }

  private boolean isLocal() {
    return "file".equals(path.toUri().getScheme());
  }

  private void put(Path target, Content content) throws IOException {
    if (isLocal()) {
      File file = local(target).toFile();
      Files.createDirectories(requireNonNull(file.getParentFile()).toPath());
      try (java.io.FileOutputStream out = new java.io.FileOutputStream(file)) {
        if (Files.isRegularFile(local(path))
            && Files.getFileAttributeView(local(path), PosixFileAttributeView.class) != null) {
          Files.setPosixFilePermissions(file.toPath(), Files.getPosixFilePermissions(local(path)));
        }
        content.writeTo(out);
        out.getFD().sync();
      }
    } else {
      try (OutputStream out = files.create(target, true)) {
        content.writeTo(out);
      }
    }
  }

  private void replaceWith(Path draft) throws IOException {
    if (isLocal()) {
      java.nio.file.Path target = local(path);
      Files.deleteIfExists(target.resolveSibling("." + path.getName() + ".crc"));
      Files.move(local(draft), target, StandardCopyOption.ATOMIC_MOVE);
      return;
    }
    try {
      FileContext.getFileContext(path.toUri(), configuration)
          .rename(draft, path, Options.Rename.OVERWRITE);
    } catch (UnsupportedFileSystemException e) {
      renameWithoutOverwrite(draft);
    }
  }

  /** The last resort. For a moment the old file has another name, but it is never lost. */
  private void renameWithoutOverwrite(Path draft) throws IOException {
    if (files.rename(draft, path)) {
      return;
    }
    Path old = hiddenIn(path.getParent());
    if (!files.rename(path, old)) {
      throw new IOException("the file system refused to rename it");
    }
    if (!files.rename(draft, path)) {
      files.rename(old, path);
      throw new IOException("the file system refused to rename its draft");
    }
    files.delete(old, false);
  }
}
