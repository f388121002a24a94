package dev.plusminus.report;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.plusminus.result.Estimate;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.Objects;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.io.OutputFile;
import org.apache.parquet.io.PositionOutputStream;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;

/**
 * One row of a history table, as a Parquet file of its own. The file's name follows from the row's
 * name and run key, so a retry replaces it and two writers need no lock.
 */
record HistoryRow(Estimate estimate, String json, String runKey) {
  /** Later releases may add optional columns, and never change these. */
  private static final MessageType SCHEMA =
      MessageTypeParser.parseMessageType(
          """
          message history {
            optional binary name (STRING);
            optional binary runKey (STRING);
            optional int64 writtenAt (TIMESTAMP(MILLIS, true));
            optional int32 schemaVersion;
            optional binary quantity (STRING);
            optional binary status (STRING);
            optional double estimate;
            optional double lower;
            optional double upper;
            optional double halfWidth;
            optional double confidence;
            optional binary method (STRING);
            optional binary sampling (STRING);
            optional int64 seed;
            optional int32 queries;
            optional int64 sampleSize;
            optional int64 rowsSampled;
            optional int64 bytesRead;
            optional double seconds;
            optional binary json (STRING);
          }
          """);

  private String name() {
    return Objects.requireNonNullElse(
        estimate.name(), estimate.quantity().replaceAll("\\s*\\R\\s*", " "));
  }

  String fileName() {
    try {
      byte[] both = (name().length() + ":" + name() + runKey).getBytes(StandardCharsets.UTF_8);
      return "row-"
          + HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(both), 0, 16)
          + ".parquet";
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError(e);
    }
  }

  byte[] toParquet() throws IOException {

    ObjectNode fields = (ObjectNode) new ObjectMapper().readTree(estimate.toJson());
    fields
        .put("name", name())
        .put("runKey", runKey)
        .put("writtenAt", System.currentTimeMillis())
        .put("json", json);
    SimpleGroup row = new SimpleGroup(SCHEMA);
    for (org.apache.parquet.schema.Type column : SCHEMA.getFields()) {
      JsonNode value = fields.get(column.getName());
      if (!value.isNull()) {
        switch (column.asPrimitiveType().getPrimitiveTypeName()) {
          case INT32 -> row.add(column.getName(), value.asInt());
          case INT64 -> row.add(column.getName(), value.asLong());
          case DOUBLE -> row.add(column.getName(), value.asDouble());
          default -> row.add(column.getName(), value.asText());
        }
      }
    }
    InMemory file = new InMemory();
    try (ParquetWriter<org.apache.parquet.example.data.Group> writer =
        ExampleParquetWriter.builder(file)
            .withConf(new Configuration(false))
            .withType(SCHEMA)
            .build()) {
      writer.write(row);
    }
    return file.bytes.toByteArray();
  }

  private static final class InMemory extends PositionOutputStream implements OutputFile {
    final ByteArrayOutputStream bytes = new ByteArrayOutputStream();

    @Override
    public long getPos() {
      return bytes.size();
    }

    @Override
    public void write(int value) {
      bytes.write(value);
    }

    @Override
    public void write(byte[] buffer, int offset, int length) {
      bytes.write(buffer, offset, length);
    }

    @Override
    public PositionOutputStream create(long blockSizeHint) {
      return this;
    }

    @Override
    public PositionOutputStream createOrOverwrite(long blockSizeHint) {
      return this;
    }

    @Override
    public boolean supportsBlockSize() {
      return false;
    }

    @Override
    public long defaultBlockSize() {
      return 0;
    }
  }
}
