package dev.plusminus.source.input;

import dev.plusminus.result.BadInputException;
import dev.plusminus.source.FileTable;
import dev.plusminus.source.text.ColumnNote;
import dev.plusminus.source.text.ColumnUse;
import dev.plusminus.source.text.DateOrder;
import dev.plusminus.source.text.WrittenTime;
import dev.plusminus.spark.Scala;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.IntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.execution.datasources.InMemoryFileIndex;
import org.apache.spark.sql.execution.datasources.PartitionPath;
import org.apache.spark.sql.execution.datasources.PartitionSpec;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * The values in key=value folders, as their writers meant them. Spark takes each escaped byte of
 * UTF-8 for a letter, and guesses types that turn the codes 02134, 1.10, 1D and 09:00:00 into
 * something else. Here only plain numbers and dates have a type. Where that type would not give the
 * text back, it is a guess, which the query's {@link ColumnUse} may overrule.
 */
final class Partitions {
  private static final String NULL = "__HIVE_DEFAULT_PARTITION__";
  private static final Pattern ESCAPES = Pattern.compile("(%\\p{XDigit}{2})++");
  private static final Pattern WHOLE = Pattern.compile("[+-]?\\d{1,38}");
  private static final Pattern NUMBER =
      Pattern.compile("[+-]?((\\d+\\.?\\d*|\\.\\d+)([eE][+-]?\\d+)?|Infinity)|NaN");

  private final FileTable relation;
  private final InMemoryFileIndex index;
  private final ZoneId zone;
  private final List<Path> folders;
  private final List<String> names = new ArrayList<>();

  /** By column, and then by folder. */
  private final List<List<@Nullable String>> written = new ArrayList<>();

  private Partitions(FileTable relation, InMemoryFileIndex index) {
    this.relation = relation;
    this.index = index;
    this.zone = relation.zone();
    this.folders =
        Scala.list(index.partitionSpec().partitions()).stream().map(PartitionPath::path).toList();
    int count = relation.partitionSchema().size();
    for (Path folder : folders) {
      List<String> pairs =
          Arrays.stream(folder.toUri().getPath().split("/"))
              .filter(name -> name.contains("="))
              .toList();
      for (int i = 0; i < count; i++) {
        String[] pair = pairs.get(pairs.size() - count + i).split("=", 2);
        if (names.size() == i) {
          names.add(unescape(pair[0]));
          written.add(new ArrayList<>());
        }
        written.get(i).add(pair[1].equals(NULL) ? null : unescape(pair[1]));
      }
    }
  }

  /** Empty unless Spark itself found partitions among the relation's folders. */
  static Optional<Partitions> of(FileTable relation) {
    return relation.relation().location() instanceof InMemoryFileIndex index
            && !relation.partitionSchema().isEmpty()
        ? Optional.of(new Partitions(relation, index))
        : Optional.empty();
  }

  /** Escapes that are not UTF-8 are single letters, as Hive and Spark write them. */
  private static String unescape(String text) {
    return ESCAPES
        .matcher(text)
        .replaceAll(
            run -> {
              byte[] bytes = HexFormat.of().parseHex(run.group().replace("%", ""));
              String utf8 = new String(bytes, StandardCharsets.UTF_8);
              return Matcher.quoteReplacement(
                  utf8.contains("\uFFFD") ? new String(bytes, StandardCharsets.ISO_8859_1) : utf8);
            });
  }

  List<String> names() {
    return names;
  }

  /** The relation, with the types that the user has stated or else with guessed ones. */
  FileTable typed(StructType stated) {
    return read(
        i ->
            Arrays.stream(stated.fields())
                .filter(field -> field.name().equalsIgnoreCase(names.get(i)))
                .findFirst()
                .map(field -> DataTypes.createStructField(names.get(i), field.dataType(), true))
                .orElseGet(() -> guess(i)));
  }

  /** The relation, with its guessed columns as a query needs them. */
  FileTable serving(Map<List<String>, ColumnUse> uses) {
    return read(
        i -> {
          StructField field = relation.partitionSchema().fields()[i];
          ColumnUse use = uses.get(List.of(field.name()));
          return use == null || !ColumnNote.GUESSED.isOn(field.metadata())
              ? field
              : ColumnNote.ZONE.on(serve(field, use, distinct(i)), zone);
        });
  }

  private Set<String> distinct(int column) {
    return written.get(column).stream()
        .filter(Objects::nonNull)
        .collect(Collectors.toCollection(TreeSet::new));
  }

  private StructField guess(int column) {
    Set<String> values = distinct(column);
    // DuckDB has written NULL for a missing value, which among numbers or dates is no word.
    values.remove("NULL");
    DataType type = typeOf(values);
    StructField field = DataTypes.createStructField(names.get(column), type, true);
    if (type instanceof StringType) {
      return field;
    }
    if (ColumnUse.isTemporal(type) && !values.stream().allMatch(WrittenTime::isIso)) {
      DateOrder.Evidence evidence = new DateOrder.Evidence();
      values.forEach(evidence::add);
      return ColumnNote.GUESSED.on(ColumnNote.DATE_ORDER.on(field, evidence.order()), "");
    }
    boolean givesTextBack =
        ColumnUse.isTemporal(type)
            || values.stream().allMatch(text -> text.equals(String.valueOf(value(text, field))));
    return givesTextBack ? field : ColumnNote.GUESSED.on(field, "");
  }

  private static DataType typeOf(Set<String> values) {
    if (values.isEmpty()) {
      return DataTypes.StringType;
    }
    if (values.stream().allMatch(WHOLE.asMatchPredicate())) {
      int bits = values.stream().mapToInt(text -> new BigInteger(text).bitLength()).max().orElse(0);
      return bits < Integer.SIZE
          ? DataTypes.IntegerType
          : bits < Long.SIZE ? DataTypes.LongType : DataTypes.createDecimalType(38, 0);
    }
    if (values.stream().allMatch(NUMBER.asMatchPredicate())) {
      return DataTypes.DoubleType;
    }
    if (values.stream()
        .anyMatch(
            text -> WrittenTime.readings(text).isEmpty() || text.matches("\\d\\d:[\\d:.]+"))) {
      return DataTypes.StringType;
    }
    return values.stream().anyMatch(text -> text.contains(":"))
        ? DataTypes.TimestampType
        : DataTypes.DateType;
  }

  private static StructField serve(StructField field, ColumnUse use, Set<String> values) {
    if (!(field.dataType() instanceof NumericType)) {
      return use.serve(field);
    }
    // Months, days and hours are padded to two digits, and are numbers all the same.
    if (values.stream().allMatch(text -> text.matches("\\d\\d"))
        && !use.kinds().contains(ColumnUse.Kind.TEXT)) {
      return field;
    }
    StructField served = use.serve(field);
    for (String code : use.matched()) {
      List<String> equal =
          values.stream()
              .filter(NUMBER.asMatchPredicate())
              .filter(
                  text ->
                      NUMBER.matcher(code).matches()
                          && Double.valueOf(text).equals(Double.valueOf(code)))
              .toList();
      boolean asText = served.dataType() instanceof StringType;
      if (!equal.isEmpty() && !(equal.contains(code) && (asText || equal.size() == 1))) {
        throw new BadInputException(
            "The partition %s=%s equals '%s' as a number, but not as text. To compare numbers,"
                + " leave out the quotes. To compare text, write it as the folder does.",
            field.name(), equal.get(equal.get(0).equals(code) ? 1 : 0), code);
      }
    }
    return served;
  }

  private @Nullable Object value(@Nullable String text, StructField field) {
    DataType type = field.dataType();
    if (text == null || (text.equals("NULL") && !(type instanceof StringType))) {
      return null;
    }
    if (ColumnUse.isTemporal(type)) {
      WrittenTime moment =
          WrittenTime.of(
              text,
              ColumnNote.DATE_ORDER.of(field.metadata()).map(DateOrder::valueOf).orElse(null));
      return moment == null ? null : moment.stored(type.equals(DataTypes.DateType), zone);
    }
    return new Cast(
            new Literal(UTF8String.fromString(text), DataTypes.StringType),
            type,
            scala.Option.apply(zone.getId()),
            EvalMode.TRY())
        .eval(null);
  }

  private FileTable read(IntFunction<StructField> fieldAt) {
    StructField[] fields =
        IntStream.range(0, names.size()).mapToObj(fieldAt).toArray(StructField[]::new);
    List<PartitionPath> partitions = new ArrayList<>();
    List<Map<String, @Nullable Object>> known =
        Stream.<Map<String, @Nullable Object>>generate(HashMap::new).limit(fields.length).toList();
    for (int folder = 0; folder < folders.size(); folder++) {
      @Nullable Object[] values = new Object[fields.length];
      for (int i = 0; i < fields.length; i++) {
        StructField field = fields[i];
        String text = written.get(i).get(folder);
        values[i] =
            text == null ? null : known.get(i).computeIfAbsent(text, same -> checked(same, field));
      }
      partitions.add(new PartitionPath(new GenericInternalRow(values), folders.get(folder)));
    }
    PartitionSpec spec = new PartitionSpec(new StructType(fields), Scala.seq(partitions));
    return spec.equals(index.partitionSpec())
        ? relation
        : Listing.partitioned(relation, index, spec);
  }

  /** A guess is checked once a query has confirmed it, which notes the time zone. */
  private @Nullable Object checked(String text, StructField field) {
    Object value = value(text, field);
    boolean unconfirmed =
        ColumnNote.GUESSED.isOn(field.metadata()) && !ColumnNote.ZONE.isOn(field.metadata());
    if (value == null && !text.equals("NULL") && !unconfirmed) {
      throw new BadInputException(
          "The partition %s=%s is %s. Convert it in --where or --expr, as with to_date(%s,"
              + " 'dd-MM-yyyy').",
          field.name(),
          text,
          WrittenTime.readings(text).isEmpty()
              ? "no " + field.dataType().simpleString()
              : "ambiguous: nothing tells its day from its month",
          field.name());
    }
    return value;
  }
}
