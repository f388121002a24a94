package dev.plusminus.spark;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** The one place that reaches members which Spark keeps private, or which some versions lack. */
public final class Reflection {
  private Reflection() {}

  /** A private field. */
  public static final class Slot {
    private final java.lang.reflect.Field field;

    private Slot(java.lang.reflect.Field field) {
      this.field = field;
    }

    public Class<?> type() {
      return field.getType();
    }

    public @Nullable Object get(Object owner) {
      return attempt(() -> field.get(owner));
    }

    public void set(Object owner, Object value) {
      attempt(
          () -> {
            field.set(owner, value);
            return owner;
          });
    }

    /** Whether the field's type is an interface with this method, which takes no arguments. */
    public boolean calls(String method) {
      return field.getType().isInterface() && method(field.getType(), method).isPresent();
    }

    /** Sets it to an object whose one method gives an answer, and whose others do nothing. */
    public void setAnswering(Object owner, String method, Object answer) {
      Class<?> type = field.getType();
      set(
          owner,
          java.lang.reflect.Proxy.newProxyInstance(
              type.getClassLoader(),
              new Class<?>[] {type},
              (proxy, called, arguments) -> called.getName().equals(method) ? answer : null));
    }
  }

  public static Optional<Slot> field(Class<?> owner, String name) {
    return find(() -> owner.getDeclaredField(name)).map(Slot::new);
  }

  /** A call of a method that takes no arguments. */
  public static Optional<Consumer<Object>> method(Class<?> owner, String name) {
    return find(() -> owner.getDeclaredMethod(name))
        .map(method -> target -> attempt(() -> method.invoke(target)));
  }

  /**
   * Calls a method of this name, of any visibility, that takes these arguments. It must not give
   * null.
   */
  public static Object call(Object target, String name, Object... arguments) {
    return requireNonNull(callOrNull(target, name, arguments));
  }

  public static @Nullable Object callOrNull(Object target, String name, Object... arguments) {
    return attempt(
        () ->
            org.apache.commons.lang3.reflect.MethodUtils.invokeMethod(
                target, true, name, arguments));
  }

  /** Calls a static method of a class that the loader of {@code beside} has. */
  public static Object callStatic(Class<?> beside, String type, String name, Object... arguments) {
    return attempt(
        () ->
            org.apache.commons.lang3.reflect.MethodUtils.invokeStaticMethod(
                load(beside, type), name, arguments));
  }

  public static Class<?> load(Class<?> beside, String type) {
    return (Class<?>) attempt(() -> Class.forName(type, true, beside.getClassLoader()));
  }

  /** Calls a Scala method with one argument, and its defaults for all the others. */
  public static Object callWithDefaults(Object target, String name, Object first) {
    List<Object> arguments = new ArrayList<>(List.of(first));
    for (String next = name + "$default$2";
        org.apache.commons.lang3.reflect.MethodUtils.getAccessibleMethod(target.getClass(), next)
            != null;
        next = name + "$default$" + (arguments.size() + 1)) {
      arguments.add(call(target, next));
    }
    return call(target, name, arguments.toArray());
  }

  /** A public test of a long, for many calls. */
  public static LongPredicate test(Object target, String name) {
    java.lang.reflect.Method method =
        (java.lang.reflect.Method) attempt(() -> target.getClass().getMethod(name, long.class));
    return value -> (Boolean) attempt(() -> method.invoke(target, value));
  }

  /** A member that was to be reached is not there. */
  public static final class Missing extends RuntimeException {
    private static final long serialVersionUID = 1;

    private Missing(Exception cause) {
      super(cause.getMessage(), cause);
    }
  }

  /** Calls the public constructor that takes these arguments. */
  public static Object construct(Class<?> type, List<Object> arguments) {
    return attempt(
        () ->
            org.apache.commons.lang3.reflect.ConstructorUtils.invokeConstructor(
                type, arguments.toArray()));
  }

  /**
   * Calls a class's one constructor. Parameters that later versions have added get {@code later}.
   */
  public static <T> T construct(Class<T> type, Object later, Object... arguments) {
    java.lang.reflect.Constructor<?> constructor = type.getConstructors()[0];
    Object[] all = Arrays.copyOf(arguments, constructor.getParameterCount());
    Arrays.fill(all, arguments.length, all.length, later);
    return type.cast(attempt(() -> constructor.newInstance(all)));
  }

  private static <T extends java.lang.reflect.AccessibleObject> Optional<T> find(
      Callable<T> lookUp) {
    try {
      T member = lookUp.call();
      member.setAccessible(true);
      return Optional.of(member);
    } catch (Exception e) {
      return Optional.empty();
    }
  }

  private static Object attempt(Callable<?> call) {
    try {
      return call.call();
    } catch (NoSuchMethodException | ClassNotFoundException e) {
      throw new Missing(e);
    } catch (Exception e) {
      throw new IllegalStateException(Objects.requireNonNullElse(e.getCause(), e));
    }
  }
}
