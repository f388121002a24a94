package dev.plusminus.text;

import java.io.IOException;
import java.io.InputStream;
import java.util.HexFormat;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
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
   * library, and its lz4 is not the format of the lz4 command.
   */
  static @Nullable Compression of(Path path, byte[] head, Configuration configuration) {
    String magic = HexFormat.of().formatHex(head, 0, Math.min(4, head.length));
    if (magic.startsWith("1f8b")) {
      return new Compression("gzip", raw -> new GZIPInputStream(raw, 1 << 16));
    }
    if (magic.equals("28b52ffd")) {
      return new Compression("zstd", com.github.luben.zstd.ZstdInputStreamNoFinalizer::new);
    }
    if (magic.equals("04224d18")) {
      return new Compression("lz4", net.jpountz.lz4.LZ4FrameInputStream::new);
    }
    CompressionCodec codec =
        isSuggestedBy(path.getName())
            ? new CompressionCodecFactory(configuration).getCodec(path)
            : null;
    return codec == null
        ? null
        : new Compression(codec.getDefaultExtension().substring(1), codec::createInputStream);
  }
}
