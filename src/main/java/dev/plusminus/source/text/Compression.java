package dev.plusminus.source.text;

import static java.util.Objects.requireNonNull;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.HexFormat;
import java.util.regex.Pattern;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;
import org.apache.commons.compress.compressors.lz4.FramedLZ4CompressorInputStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.compress.CompressionCodec;
import org.apache.hadoop.io.compress.CompressionCodecFactory;
import org.jspecify.annotations.Nullable;

/** How a text file is compressed. */
record Compression(String name, Unpacking unpacking) {
  private static final Pattern SUFFIX = Pattern.compile("(?i).*\\.(gz|bz2|deflate|snappy|lz4|zst)");

  interface Unpacking {
    InputStream open(InputStream raw) throws IOException;
  }

  static boolean isSuggestedBy(String fileName) {
    return SUFFIX.matcher(fileName).matches();
  }

  /**
   * Null for plain text. First bytes come before the extension, since Hadoop's zstd needs a native
   * library, and its lz4 is not the format of the lz4 command. The JDK's gzip is not used, since it
   * takes a damaged member, or a stream with nothing available yet, for the end of the file.
   */
  static @Nullable Compression of(Path path, byte[] head, Configuration configuration) {
    String magic = HexFormat.of().formatHex(head, 0, Math.min(10, head.length));
    if (magic.startsWith("1f8b")) {
      return new Compression("gzip", raw -> new Members(raw, GzipCompressorInputStream::new));
    }
    if (magic.matches("425a683[1-9]314159265359")) {
      return new Compression("bz2", raw -> new Members(raw, BZip2CompressorInputStream::new));
    }
    if (magic.startsWith("04224d18")) {
      return new Compression("lz4", raw -> new Members(raw, FramedLZ4CompressorInputStream::new));
    }
    if (magic.startsWith("28b52ffd")) {
      return new Compression("zstd", com.github.luben.zstd.ZstdInputStreamNoFinalizer::new);
    }
    CompressionCodec codec =
        isSuggestedBy(path.getName())
            ? new CompressionCodecFactory(configuration).getCodec(path)
            : null;
    return codec == null
        ? null
        : new Compression(codec.getDefaultExtension().substring(1), codec::createInputStream);
  }

  /** Compressed parts, one after another. Nothing but the zeros that pad a tape may follow them. */
  private static final class Members extends InputStream {
    private final InputStream raw;
    private final Unpacking unpacking;
    private @Nullable InputStream member;

    Members(InputStream raw, Unpacking unpacking) {
      this.raw = new BufferedInputStream(raw, 1 << 16);
      this.unpacking = unpacking;
    }

    @Override
    public int read(byte[] buffer, int offset, int length) throws IOException {
      while (length > 0 && (member != null || beginMember())) {
        int count = requireNonNull(member).read(buffer, offset, length);
        if (count > 0) {
          return count;
        }
        member = count < 0 ? null : member;
      }
      return length == 0 ? 0 : -1;
    }

    private boolean beginMember() throws IOException {
      raw.mark(1);
      int next = raw.read();
      if (next > 0) {
        raw.reset();
        member = unpacking.open(raw);
        return true;
      }
      while (next == 0) {
        next = raw.read();
      }
      if (next > 0) {
        throw new IOException("one of its compressed parts is damaged");
      }
      return false;
    }

    @Override
    public int read() throws IOException {
      byte[] one = new byte[1];
      return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public void close() throws IOException {
      raw.close();
    }
  }
}
