package dev.plusminus.benchmark;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.apache.iceberg.AppendFiles;
import org.apache.iceberg.DataFiles;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.Schema;
import org.apache.iceberg.hadoop.HadoopTables;
import org.apache.iceberg.mapping.MappingUtil;
import org.apache.iceberg.mapping.NameMappingParser;
import org.apache.iceberg.types.Types;
import org.apache.spark.sql.types.StructType;

/**
 * Makes a folder of the benchmark's Parquet files a table of one commit, without Spark, so that the
 * application has not seen it.
 */
final class TableMetadataFiles {
  private static final long ROWS_A_FILE = 25_000_000;

  private TableMetadataFiles() {}

  private static List<File> filesIn(Path folder) {
    return List.of(folder.toFile().listFiles((parent, name) -> name.startsWith("part-")));
  }

  static void delta(Path folder) {
    ObjectMapper json = new ObjectMapper();
    List<Object> actions = new ArrayList<>();
    actions.add(Map.of("protocol", Map.of("minReaderVersion", 1, "minWriterVersion", 2)));
    actions.add(
        Map.of(
            "metaData",
            Map.of(
                "id",
                UUID.randomUUID().toString(),
                "format",
                Map.of("provider", "parquet", "options", Map.of()),
                "schemaString",
                StructType.fromDDL("amount double").json(),
                "partitionColumns",
                List.of(),
                "configuration",
                Map.of())));
    filesIn(folder)
        .forEach(
            file ->
                actions.add(
                    Map.of(
                        "add",
                        Map.of(
                            "path",
                            file.getName(),
                            "partitionValues",
                            Map.of(),
                            "size",
                            file.length(),
                            "modificationTime",
                            file.lastModified(),
                            "dataChange",
                            true))));
    try {
      Files.write(
          Files.createDirectory(folder.resolve("_delta_log")).resolve("0".repeat(20) + ".json"),
          actions.stream().map(action -> json.valueToTree(action).toString()).toList());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static void iceberg(Path folder) {
    Schema schema = new Schema(Types.NestedField.optional(1, "amount", Types.DoubleType.get()));
    AppendFiles append =
        new HadoopTables()
            .create(
                schema,
                PartitionSpec.unpartitioned(),
                Map.of(
                    "schema.name-mapping.default",
                    NameMappingParser.toJson(MappingUtil.create(schema))),
                folder.toString())
            .newAppend();
    filesIn(folder)
        .forEach(
            file ->
                append.appendFile(
                    DataFiles.builder(PartitionSpec.unpartitioned())
                        .withPath(file.toString())
                        .withFileSizeInBytes(file.length())
                        .withRecordCount(ROWS_A_FILE)
                        .build()));
    append.commit();
  }
}
