package dev.plusminus.spark;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import scala.collection.JavaConverters;

/** Conversions that compile against both Scala 2.12 and 2.13. */
@SuppressWarnings("deprecation") // The replacement for JavaConverters is missing from 2.12.
public final class Scala {
  private Scala() {}

  public static <T> List<T> list(scala.collection.Seq<T> values) {
    return new ArrayList<>(JavaConverters.seqAsJavaList(values));
  }

  public static <T> scala.collection.immutable.List<T> seq(List<? extends T> values) {
    return JavaConverters.asScalaBuffer(new ArrayList<T>(values)).toList();
  }

  public static <K, V> Map<K, V> map(scala.collection.Map<K, V> values) {
    return JavaConverters.mapAsJavaMap(values);
  }

  public static <T> Iterator<T> iterator(scala.collection.Iterator<T> values) {
    return JavaConverters.asJavaIterator(values);
  }

  /** The fields of a case class, with others at some places. */
  public static Object[] fieldsOf(scala.Product value, Map<Integer, Object> changed) {
    Object[] fields = list(value.productIterator().toList()).toArray();
    changed.forEach((place, field) -> fields[place] = field);
    return fields;
  }

  /** A function, for a method that takes a partial one. */
  public static <T> scala.PartialFunction<T, T> total(UnaryOperator<T> function) {
    return new scala.runtime.AbstractPartialFunction<T, T>() {
      @Override
      public boolean isDefinedAt(T value) {
        return true;
      }

      @Override
      public T apply(T value) {
        return function.apply(value);
      }
    };
  }
}
