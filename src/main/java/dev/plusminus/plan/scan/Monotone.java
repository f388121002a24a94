package dev.plusminus.plan.scan;

import dev.plusminus.spark.Scala;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.time.zone.ZoneRules;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.spark.sql.catalyst.expressions.BinaryArithmetic;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.DateFormatClass;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.TimeZoneAwareExpression;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;

/**
 * Whether a function of one operand, and of constants, only rises or only falls between two values
 * of that.
 */
final class Monotone {
  private static final long HOUR = 3_600_000_000L;

  /** By the names of Spark's classes. */
  private static final Set<String> ALWAYS =
      Set.of(
          "Floor",
          "Ceil",
          "Round",
          "BRound",
          "RoundFloor",
          "RoundCeil",
          "Year",
          "TruncDate",
          "TruncTimestamp",
          "Least",
          "Greatest",
          "DateAdd",
          "DateSub",
          "DateDiff",
          "UnixDate",
          "UnixSeconds",
          "UnixMillis",
          "UnixMicros",
          "SecondsToTimestamp",
          "MillisToTimestamp",
          "MicrosToTimestamp",
          "LessThan",
          "LessThanOrEqual",
          "GreaterThan",
          "GreaterThanOrEqual",
          "IsNull",
          "IsNotNull",
          "Coalesce",
          "KnownNotNull",
          "KnownNullable",
          "KnownFloatingPointNormalized",
          "NormalizeNaNAndZero");

  /**
   * These rise through a period and then start again. Within less than so many days, or
   * microseconds, they end lower than they began if they did.
   */
  private static final Map<String, Long> PERIODS =
      Map.of(
          "Month",
          334L,
          "Quarter",
          273L,
          "WeekOfYear",
          350L,
          "DayOfYear",
          364L,
          "DayOfMonth",
          28L,
          "DayOfWeek",
          7L,
          "WeekDay",
          7L,
          "Hour",
          21 * HOUR,
          "Minute",
          HOUR * 59 / 60);

  /**
   * What date_format shows of a time does not recur within so many microseconds, going by the
   * finest field of its pattern.
   */
  private static final Map<String, Long> RECURRENCES =
      Map.of(
          "[^a-zA-Z]*(?:[yM][^a-zA-Z]*)*",
          300 * 24 * HOUR,
          "[^a-zA-Z]*(?:[yMdE][^a-zA-Z]*)*",
          5 * 24 * HOUR,
          "[^a-zA-Z]*(?:[yMdEH][^a-zA-Z]*)*",
          21 * HOUR);

  /** No clock has been put back by more. */
  private static final Duration PUT_BACK = Duration.ofHours(3);

  private final Expression function;
  private final DataType from;
  private final String name;
  private final boolean isAlways;
  private final long recurrence;
  private final ZoneRules rules;

  Monotone(Expression function, Expression operand) {
    this.function = function;
    this.from = operand.dataType();
    this.name = function.getClass().getSimpleName();
    boolean isFirst = function.children().head() == operand;
    boolean isOnce =
        Scala.list(function.children()).stream().filter(child -> !child.foldable()).count() == 1;
    this.isAlways =
        isOnce
            && (function instanceof Cast cast
                ? keepsOrder(from, cast.dataType())
                : (ALWAYS.contains(name)
                        && !(name.startsWith("Trunc") && from instanceof StringType)
                        && !(name.contains("Round") && function.dataType() instanceof IntegralType))
                    || (Set.of("Add", "Subtract", "Multiply").contains(name)
                        && from instanceof NumericType)
                    || (Set.of("Divide", "IntegralDivide").contains(name) && isFirst));
    String pattern =
        function instanceof DateFormatClass && isFirst && isOnce
            ? String.valueOf(function.children().last().eval(null))
            : "?unknown";
    this.recurrence =
        RECURRENCES.entrySet().stream()
            .filter(fields -> pattern.matches(fields.getKey()))
            .mapToLong(Map.Entry::getValue)
            .max()
            .orElse(0);
    this.rules =
        (function instanceof TimeZoneAwareExpression zoned
                    && zoned.timeZoneId().isDefined()
                    && from.equals(DataTypes.TimestampType)
                ? zoned.zoneId()
                : ZoneOffset.UTC)
            .getRules();
  }

  private static boolean keepsOrder(DataType from, DataType to) {
    List<DataType> times =
        List.of(DataTypes.DateType, DataTypes.TimestampType, DataTypes.TimestampNTZType);
    return (from instanceof NumericType
            && to instanceof NumericType
            && (Cast.canUpCast(from, to) || to instanceof DoubleType || to instanceof DecimalType))
        || (times.contains(from) && times.contains(to) && !from.equals(DataTypes.TimestampNTZType))
        || (from.equals(DataTypes.TimestampNTZType) && to.equals(DataTypes.DateType));
  }

  /** {@code order} compares the function's values at the two ends. */
  boolean holds(Object low, Object high, int order) {
    if (low instanceof Long first && high instanceof Long last) {
      if (isNearAChangeOfClocks(first) || isNearAChangeOfClocks(last) || mayWrap(first, last)) {
        return false;
      }
      // Dates of four-digit years are in the same order as text.
      boolean isDateAsText =
          function instanceof Cast
              && from.equals(DataTypes.DateType)
              && function.dataType() instanceof StringType
              && first >= LocalDate.of(1, 1, 1).toEpochDay()
              && last < LocalDate.of(10_000, 1, 1).toEpochDay();
      return isAlways
          || isDateAsText
          || (order <= 0 && (double) last - first < PERIODS.getOrDefault(name, 0L))
          || (order == 0 && (double) last - first < recurrence);
    }
    return isAlways;
  }

  private boolean isNearAChangeOfClocks(long micros) {
    if (rules.isFixedOffset()) {
      return false;
    }
    Instant time = Instant.EPOCH.plus(micros, ChronoUnit.MICROS);
    return !rules.getOffset(time.minus(PUT_BACK)).equals(rules.getOffset(time.plus(PUT_BACK)));
  }

  /** Outside ANSI mode, whole numbers wrap round. */
  private boolean mayWrap(long first, long last) {
    if (!(function instanceof BinaryArithmetic && function.dataType() instanceof IntegralType)
        || name.contains("Divide")) {
      return false;
    }
    double size = Math.max(Math.abs((double) first), Math.abs((double) last));
    double constant =
        Scala.list(function.children()).stream()
            .filter(Expression::foldable)
            .mapToDouble(child -> Math.abs(((Number) child.eval(null)).doubleValue()))
            .sum();
    return (name.equals("Multiply") ? size * constant : size + constant)
        >= Math.pow(2, Byte.SIZE * function.dataType().defaultSize() - 1) - 1;
  }
}
