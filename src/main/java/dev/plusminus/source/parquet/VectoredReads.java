package dev.plusminus.source.parquet;

import dev.plusminus.spark.Reflection;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.util.functional.FutureIO;

/**
 * Hadoop's reads of many ranges through one stream. They came with Hadoop 3.3.5, and Spark 3.5 has
 * 3.3.4.
 */
final class VectoredReads {
  private VectoredReads() {}

  /** Any stream takes the call, but only these serve the ranges at the same time. */
  static boolean areServedBy(FSDataInputStream stream) {
    return stream.hasCapability("in:readvectored");
  }

  @SuppressWarnings("unchecked") // As FileRange declares it.
  static List<byte[]> read(FSDataInputStream stream, List<Range> ranges) throws IOException {
    List<Object> requests =
        ranges.stream()
            .map(
                range ->
                    Reflection.callStatic(
                        FSDataInputStream.class,
                        "org.apache.hadoop.fs.FileRange",
                        "createFileRange",
                        range.from(),
                        range.length()))
            .toList();
    IntFunction<ByteBuffer> allocate = ByteBuffer::allocate;
    Reflection.callOrNull(stream, "readVectored", new ArrayList<>(requests), allocate);
    List<byte[]> contents = new ArrayList<>();
    for (int i = 0; i < ranges.size(); i++) {
      byte[] content = new byte[ranges.get(i).length()];
      FutureIO.awaitFuture(
              (CompletableFuture<ByteBuffer>) Reflection.call(requests.get(i), "getData"))
          .get(content);
      contents.add(content);
    }
    return contents;
  }
}
