package dev.plusminus.source;

import dev.plusminus.spark.Scala;
import dev.plusminus.storage.ObjectStores;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.datasources.FileFormat;
import org.apache.spark.sql.execution.datasources.FileStatusWithMetadata;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.InMemoryFileIndex;
import org.apache.spark.sql.execution.datasources.LogicalRelation;
import org.apache.spark.sql.execution.datasources.PartitionDirectory;
import org.apache.spark.sql.execution.datasources.parquet.ParquetFileFormat;
import org.apache.spark.sql.types.StructType;

/** A table of files as Spark has listed it, and the ways to read it otherwise. Immutable. */
public record FileTable(HadoopFsRelation relation) {
  private static final Set<String> PLAIN_LISTINGS =
      Set.of("InMemoryFileIndex", "CatalogFileIndex", "MetadataLogFileIndex");

  /** The option that marks a table which the running request has listed for itself. */
  public static final String JUST_LISTED = "plusminus.listed";

  /** Empty unless the data is nothing but files. */
  public static Optional<FileTable> of(Dataset<?> data) {
    return of(data.queryExecution().analyzed());
  }

  public static Optional<FileTable> of(LogicalPlan node) {
    return node instanceof LogicalRelation leaf && leaf.relation() instanceof HadoopFsRelation files
        ? Optional.of(new FileTable(files))
        : Optional.empty();
  }

  /** The schemas and options of files that Spark has not listed, and will not. */
  public static FileTable unlisted(
      SparkSession spark, StructType data, StructType partitions, Map<String, String> options) {
    scala.collection.immutable.Map<String, String> none =
        scala.collection.immutable.Map$.MODULE$.empty();
    InMemoryFileIndex empty =
        new InMemoryFileIndex(
            spark,
            Scala.<Path>seq(List.of()),
            none,
            scala.Option.empty(),
            org.apache.spark.sql.execution.datasources.NoopCache$.MODULE$,
            scala.Option.empty(),
            scala.Option.empty());
    return new FileTable(
            new HadoopFsRelation(
                empty,
                partitions,
                data,
                scala.Option.empty(),
                new ParquetFileFormat(),
                none,
                spark))
        .with(options, spark);
  }

  /** A leaf like this one, over these files. Its constructor differs among Spark's versions. */
  public LogicalPlan inPlaceOf(LogicalPlan leaf) {
    return leaf.makeCopy(Scala.fieldsOf(leaf, Map.of(0, relation)));
  }

  /** The same table, with its files listed by another index. */
  public FileTable listedBy(org.apache.spark.sql.execution.datasources.FileIndex index) {
    return new FileTable(
        new HadoopFsRelation(
            index,
            partitionSchema(),
            dataSchema(),
            relation.bucketSpec(),
            relation.fileFormat(),
            relation.options(),
            spark()));
  }

  /** The tables of files that a query reads. */
  public static List<FileTable> allIn(Dataset<?> data) {
    return Scala.list(data.queryExecution().analyzed().collectLeaves()).stream()
        .flatMap(leaf -> of(leaf).stream())
        .toList();
  }

  public Dataset<Row> toDataset() {
    return spark().baseRelationToDataFrame(relation);
  }

  public SparkSession spark() {
    return relation.sparkSession();
  }

  /** The size of all its files; 0 where a catalog does not know it. */
  public long bytes() {
    return relation.sizeInBytes() == Long.MAX_VALUE ? 0 : relation.sizeInBytes();
  }

  public Object format() {
    return relation.fileFormat();
  }

  /**
   * Whether Spark's own reader of this name reads it, and not a table format's subclass of that.
   */
  public boolean isReadBy(String name) {
    return relation.fileFormat() instanceof org.apache.spark.sql.sources.DataSourceRegister own
        && own.shortName().equals(name)
        && own.getClass().getName().startsWith("org.apache.spark.");
  }

  public StructType dataSchema() {
    return relation.dataSchema();
  }

  public StructType partitionSchema() {
    return relation.partitionSchema();
  }

  public List<Path> roots() {
    return Scala.list(relation.location().rootPaths());
  }

  /** Whether it has all the files of its folders, and not those that a table format picks. */
  public boolean isPlainListing() {
    return PLAIN_LISTINGS.contains(relation.location().getClass().getSimpleName());
  }

  public Optional<String> option(String name) {
    return Scala.map(relation.options()).entrySet().stream()
        .filter(option -> option.getKey().equalsIgnoreCase(name))
        .map(Map.Entry::getValue)
        .findFirst();
  }

  /** Whether Spark has been told to pass over files that it cannot read. */
  public boolean skipsBadFiles() {
    return Stream.of("ignoreCorruptFiles", "ignoreMissingFiles")
        .anyMatch(
            name ->
                Boolean.parseBoolean(
                    option(name)
                        .orElseGet(() -> spark().conf().get("spark.sql.files." + name))
                        .strip()));
  }

  public boolean isJustListed() {
    return option(JUST_LISTED).isPresent();
  }

  /** Refuses to go on if one of these files of the table is no longer as it was listed. */
  public void checkUnchanged(List<DataFile> files) {
    if (!files.isEmpty() && !skipsBadFiles()) {
      DataFile.checkUnchanged(files, configuration());
    }
  }

  public ZoneId zone() {
    return ZoneId.of(spark().conf().get("spark.sql.session.timeZone"), ZoneId.SHORT_IDS);
  }

  /** A copy of the Hadoop settings with which its files are read. */
  public Configuration configuration() {
    return ObjectStores.configure(
        spark().sessionState().newHadoopConfWithOptions(relation.options()));
  }

  /** The same for a session's files, with more settings. */
  public static Configuration configuration(SparkSession spark, Map<String, String> more) {
    Configuration configuration = spark.sessionState().newHadoopConf();
    more.forEach(configuration::set);
    return ObjectStores.configure(configuration);
  }

  public int fileCount() {
    return relation.location().inputFiles().length;
  }

  public List<DataFile.InPartition> files() {
    return files(List.of(), List.of());
  }

  /** The files of the partitions that pass the filters, in order of their paths. */
  public List<DataFile.InPartition> files(
      List<Expression> partitionFilters, List<Expression> dataFilters) {
    return files(partitionFilters, dataFilters, (file, notes) -> file);
  }

  /** The same, each as a table format completes it from its own notes on the file. */
  public List<DataFile.InPartition> files(
      List<Expression> partitionFilters,
      List<Expression> dataFilters,
      BiFunction<DataFile.InPartition, Map<String, Object>, DataFile.InPartition> complete) {
    Map<String, List<DataFile.InPartition>> files = new TreeMap<>();
    for (PartitionDirectory directory :
        Scala.list(
            relation.location().listFiles(Scala.seq(partitionFilters), Scala.seq(dataFilters)))) {
      for (FileStatusWithMetadata file : Scala.list(directory.files())) {
        if (file.getLen() > 0) {
          files
              .computeIfAbsent(file.getPath().toString(), key -> new ArrayList<>())
              .add(
                  complete.apply(
                      new DataFile.InPartition(
                          DataFile.of(file.fileStatus()), directory.values(), null, Map.of()),
                      Scala.map(file.metadata())));
        }
      }
    }
    return files.values().stream().flatMap(List::stream).toList();
  }

  /** The same files, with other types for their columns. */
  public FileTable withSchema(StructType schema) {
    return readAs(schema, relation.fileFormat());
  }

  /** The same files, read in another way. */
  public FileTable readAs(StructType schema, FileFormat format) {
    return new FileTable(
        new HadoopFsRelation(
            relation.location(),
            partitionSchema(),
            schema,
            relation.bucketSpec(),
            format,
            relation.options(),
            spark()));
  }

  /** The same with more options, in a session that may be another. */
  public FileTable with(Map<String, String> more, SparkSession spark) {
    scala.collection.immutable.Map<String, String> options = relation.options();
    for (Map.Entry<String, String> option : more.entrySet()) {
      options = options.$plus(new scala.Tuple2<>(option.getKey(), option.getValue()));
    }
    return new FileTable(
        new HadoopFsRelation(
            relation.location(),
            partitionSchema(),
            dataSchema(),
            relation.bucketSpec(),
            relation.fileFormat(),
            options,
            spark));
  }

  /** Whether a Spark source of this name is on the class path. */
  public static boolean hasConnector(SparkSession spark, String format) {
    try {
      org.apache.spark.sql.execution.datasources.DataSource.lookupDataSource(
          format, spark.sessionState().conf());
      return true;
    } catch (Exception e) {
      return false;
    }
  }

  /** Its first path, as messages show it. */
  @Override
  public String toString() {
    List<Path> roots = roots();
    return roots.isEmpty()
        ? "no files"
        : DataFile.nameOf(roots.get(0)) + (roots.size() > 1 ? " and more" : "");
  }
}
