package dev.plusminus.source.input;

import dev.plusminus.message.Causes;
import dev.plusminus.message.Secrets;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Warning;
import dev.plusminus.source.FileTable;
import dev.plusminus.source.parquet.ParquetSchema;
import dev.plusminus.spark.Scala;
import dev.plusminus.storage.ObjectStores;
import dev.plusminus.storage.ReadMeter;
import dev.plusminus.storage.Reads;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Opens what the user named. */
public final class Inputs {
  private static final Pattern PASSWORD_IN_URL = Pattern.compile("(?i)([?&])password=([^&]*)(&?)");
  private static final Set<String> PLAIN_FILES = Set.of("parquet", "orc", "csv", "json");

  private static final String GLOB_PATHS = "__globPaths__";

  private Inputs() {}

  public static Input table(SparkSession spark, String name, Map<String, String> options) {
    return new Input(
        spark.read().options(options).table(name), "table " + name, Map.of(), List.of(), 1);
  }

  /** A source that has no path, such as JDBC. */
  public static Input source(SparkSession spark, String format, Map<String, String> options) {
    return new Input(
        reader(spark, format, withPasswordApart(options)).load(),
        "the " + format + " source",
        Map.of(),
        List.of(),
        1);
  }

  /**
   * Drivers and Spark quote a URL in their errors and logs, so its password travels as a property.
   */
  private static Map<String, String> withPasswordApart(Map<String, String> options) {
    Map<String, String> apart = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    apart.putAll(options);
    String url = apart.getOrDefault("url", "");
    Matcher password = PASSWORD_IN_URL.matcher(url);
    if (url.startsWith("jdbc:") && password.find()) {
      try {
        apart.put(
            "password", java.net.URLDecoder.decode(password.group(2), StandardCharsets.UTF_8));
      } catch (IllegalArgumentException e) {
        throw new BadInputException(
            "The password in the URL has a bare percent sign. Write it as %%25, or give the"
                + " password as an --option of its own.");
      }
      apart.put(
          "url",
          url.substring(0, password.start())
              + (password.group(3).isEmpty() ? "" : password.group(1))
              + url.substring(password.end()));
    }
    return apart;
  }

  /** A file, a folder or a glob. */
  public static Input path(
      SparkSession spark, String location, @Nullable String stated, Map<String, String> options) {
    String label = new Secrets(options).mask(location);
    String format = stated == null ? null : canonical(stated);
    if (format == null && location.endsWith(".metadata.json")) {
      format = "iceberg";
    }
    if (format != null
        && !PLAIN_FILES.contains(format)
        && !(format.equals("iceberg") && location.contains("/"))) {
      return new Input(
          reader(spark, format, options).load(location), label, Map.of(), List.of(), 1);
    }
    Configuration configuration = FileTable.configuration(spark, options);
    ReadMeter meter = new ReadMeter();
    try {
      DataFiles files = new DataFiles(location, label, configuration);
      TableFormats.Found table =
          TableFormats.find(files.firstMatch(), configuration, new HashSet<>());
      if ("iceberg".equals(format)
          || (table != null && format == null && table.root().equals(files.firstMatch()))) {
        return ofTableFormat(
            spark,
            table == null || format != null ? "iceberg" : table.format(),
            files.firstMatch(),
            label,
            options,
            configuration);
      }
      if (table != null) {
        throw TableFormats.rawFiles(files.firstMatch(), table);
      }
      FileStatus first = files.first();
      format = format == null ? files.formatOf(first, configuration) : format;
      Map<String, String> all = new HashMap<>(options);
      if (files.isLiteral()) {
        all.put(GLOB_PATHS, "false");
      }
      if (PLAIN_FILES.contains(format)) {
        ReaderOptions.check(format, options.keySet());
      }
      if (meter.fromStores().requests() > 0) {
        all.putAll(ObjectStores.settings(configuration));
      }
      Input input =
          switch (format) {
            case "csv", "json" ->
                new TextInput(spark, location, label, format, options, all)
                    .open(first.getPath().getName(), configuration);
            case "parquet" ->
                parquet(
                    spark,
                    location,
                    label,
                    all,
                    () -> ParquetSchema.of(spark, first, configuration));
            default ->
                new Input(load(spark, format, all, null, location), label, Map.of(), List.of(), 1);
          };
      Optional<Listing> listing = input.relation().flatMap(Listing::of);
      listing.ifPresent(found -> found.refusePassedOver(label));
      long requests = meter.fromStores().requests();
      if (requests > 0 && listing.isPresent()) {
        // Spark has its executors list a table of many folders, with a request for each.
        ReadMeter.count(new Reads(0, Math.max(0, listing.get().folderCount() - requests)));
      }
      StructType types =
          options.containsKey("schema")
              ? StructType.fromDDL(options.get("schema"))
              : new StructType();
      return input
          .relation()
          .flatMap(Partitions::of)
          .map(partitions -> input.over(partitions.typed(types)))
          .orElse(input);
    } catch (AssertionError | RuntimeException e) {
      // Spark 3.5 says this by an assertion.
      if (!String.valueOf(e.getMessage())
          .matches("(?s).*Conflicting (directory structures|partition column names).*")) {
        throw e;
      }
      throw new BadInputException(
          "The folders of %s are not all key=value partitions of one table. Name those to read with"
              + " a glob, or read them all without partition columns with --option"
              + " recursiveFileLookup=true.",
          label);
    } catch (IOException e) {
      throw new BadInputException(
          "The input %s cannot be read: %s", label, String.valueOf(e.getMessage()));
    }
  }

  private static Input ofTableFormat(
      SparkSession spark,
      String format,
      Path root,
      String label,
      Map<String, String> options,
      Configuration configuration)
      throws IOException {
    if (!FileTable.hasConnector(spark, format)) {
      throw new BadInputException(
          "%s is a table of %s, whose plain files still hold deleted rows. %s",
          label, TableFormats.title(format), TableFormats.connectorAdvice(format));
    }
    List<Warning> warnings = new ArrayList<>();
    Path opened =
        format.equals("iceberg") && !root.getName().endsWith(".json")
            ? TableFormats.icebergMetadata(root, configuration, warnings)
            : root;
    return new Input(
        reader(spark, format, options).load(opened.toString()),
        label,
        Map.of("format", format),
        warnings,
        1);
  }

  private static Input parquet(
      SparkSession spark,
      String location,
      String label,
      Map<String, String> options,
      Supplier<ParquetSchema> ofFirstFile) {
    if (options.keySet().stream().anyMatch(key -> !key.equals(GLOB_PATHS) && !key.startsWith("fs."))
        || Boolean.parseBoolean(spark.conf().get("spark.sql.parquet.mergeSchema"))) {
      try {
        return new Input(
            load(spark, "parquet", options, null, location), label, Map.of(), List.of(), 1);
      } catch (Exception e) {
        if (Causes.chain(e).stream()
            .noneMatch(
                cause ->
                    String.valueOf(cause.getMessage())
                        .matches(
                            "(?s).*(PARQUET_TYPE_|TIME_TYPE|Parquet"
                                + " type|DECIMAL_PRECISION_EXCEEDS).*"))) {
          throw e;
        }
      }
    }
    ParquetSchema schema = ofFirstFile.get();
    Map<String, String> detected =
        schema.unreadable().isEmpty()
            ? Map.of()
            : Map.of(Input.UNREADABLE, String.join(", ", schema.unreadable()));
    return new Input(
        load(spark, "parquet", options, schema.readable(), location),
        label,
        detected,
        List.of(),
        1);
  }

  /** Has Spark list plain files. Null leaves their schema to the options, or to Spark. */
  static Dataset<Row> load(
      SparkSession spark,
      String format,
      Map<String, String> options,
      @Nullable StructType schema,
      String location) {
    Function<SparkSession, Dataset<Row>> in =
        session -> {
          DataFrameReader reader =
              reader(session, format, options).option(FileTable.JUST_LISTED, true);
          return (schema == null ? reader : reader.schema(schema)).load(location);
        };
    try {
      return in.apply(spark);
    } catch (Exception e) {
      if (!String.valueOf(e.getMessage()).contains("TIME_TYPE")) {
        throw e;
      }
      // Spark 4 takes a partition such as 09:00:00 for a type that it then refuses.
      SparkSession untyped = spark.newSession();
      Scala.map(spark.conf().getAll())
          .forEach(
              (key, value) -> {
                if (untyped.conf().isModifiable(key)) {
                  untyped.conf().set(key, value);
                }
              });
      untyped.conf().set("spark.sql.sources.partitionColumnTypeInference.enabled", false);
      return FileTable.of(in.apply(untyped)).orElseThrow().with(Map.of(), spark).toDataset();
    }
  }

  private static String canonical(String format) {
    String name = format.toLowerCase(Locale.ROOT);
    return name.equals("tsv")
        ? "csv"
        : name.equals("jsonl") || name.equals("ndjson")
            ? "json"
            : PLAIN_FILES.contains(name) || name.equals("iceberg") ? name : format;
  }

  static DataFrameReader reader(SparkSession spark, String format, Map<String, String> options) {
    DataFrameReader reader = spark.read().format(format).options(options);
    String schema = options.get("schema");
    return schema != null && PLAIN_FILES.contains(format) ? reader.schema(schema) : reader;
  }
}
