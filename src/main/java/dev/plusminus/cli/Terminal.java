package dev.plusminus.cli;

import dev.plusminus.message.Causes;
import dev.plusminus.message.Secrets;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Explanation;
import dev.plusminus.result.Result;
import dev.plusminus.result.Warning;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * What the user sees. Results go to standard output, and all else to standard error, without
 * secrets.
 */
final class Terminal {
  private static final int BAR = 30;

  private final PrintWriter out;
  private final PrintWriter err;
  private final boolean interactive;
  private final List<Secrets> secrets = new ArrayList<>();
  private int barLength;
  private int tenthsShown;
  private boolean printedText;

  Terminal(PrintWriter out, PrintWriter err, boolean interactive, Secrets secrets) {
    this.out = out;
    this.err = err;
    this.interactive = interactive;
    hide(secrets);
  }

  /** Java cannot ask this. The launcher tells it, and under spark-submit Linux shows it. */
  static boolean errorIsTerminal() {
    String told = System.getProperty("plusminus.terminal");
    if (told != null || "dumb".equals(System.getenv("TERM"))) {
      return Boolean.parseBoolean(told);
    }
    try {
      return Files.readSymbolicLink(Path.of("/proc/self/fd/2"))
          .toString()
          .matches("/dev/(pts/|tty).*");
    } catch (IOException e) {
      return false;
    }
  }

  /** After Ctrl-C, Spark stops and fails its jobs; those failures are not news. */
  static boolean isShuttingDown() {
    try {
      Runtime.getRuntime().removeShutdownHook(new Thread(() -> {}));
      return false;
    } catch (IllegalStateException e) {
      return true;
    }
  }

  void hide(Secrets more) {
    secrets.add(more);
  }

  String mask(String text) {
    String masked = text;
    for (Secrets some : secrets) {
      masked = some.mask(masked);
    }
    return masked;
  }

  PrintWriter out() {
    return out;
  }

  PrintWriter err() {
    return err;
  }

  boolean isInteractive() {
    return interactive;
  }

  synchronized void print(Result result, boolean json) {
    warn(result.name(), result.warnings());
    if (!json) {
      printText(result.toString());
      return;
    }
    clearBar();
    try {
      result.writeJson(out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    print("");
  }

  synchronized void print(Explanation plan, boolean json) {
    warn(plan.name(), plan.warnings());
    if (json) {
      print(plan.toJson());
    } else {
      printText(plan.toString());
    }
  }

  private void warn(@Nullable String name, List<Warning> warnings) {
    String prefix = name == null ? "" : name + ": ";
    warnings.forEach(warning -> say("warning: " + prefix + warning.message()));
  }

  private void printText(String text) {
    print((printedText ? "\n" : "") + printable(text));
    printedText = true;
  }

  synchronized void print(String text) {
    clearBar();
    out.println(text);
    out.flush();
  }

  synchronized void say(String line) {
    clearBar();
    err.println(printable(mask(line)));
    err.flush();
  }

  /** Text from the data must not move the cursor or change colours. */
  private static String printable(String text) {
    return text.replaceAll("[\\p{Cc}&&[^\\n\\t]]", "?");
  }

  /** A bar on a terminal; otherwise a plain line for each tenth. */
  synchronized void progress(String what, double share) {
    if (interactive) {
      int filled = (int) (BAR * share);
      String bar =
          String.format(
              Locale.ROOT,
              "%s [%s%s] %3.0f%%",
              what,
              "#".repeat(filled),
              "-".repeat(BAR - filled),
              100 * share);
      err.print("\r" + bar);
      err.flush();
      barLength = bar.length();
    } else if ((int) (10 * share) > tenthsShown) {
      tenthsShown = (int) (10 * share);
      say(what + ": " + 10 * tenthsShown + "%");
    }
  }

  synchronized void clearBar() {
    if (barLength > 0) {
      err.print("\r" + " ".repeat(barLength) + "\r");
      err.flush();
      barLength = 0;
    }
  }

  int refuse(String message) {
    say("error: " + message);
    return ExitCode.BAD_INPUT;
  }

  String describe(Exception failure) {
    return mask(
        failure instanceof BadInputException
            ? String.valueOf(failure.getMessage())
            : failure.toString().lines().findFirst().orElse(""));
  }

  /**
   * Bad input gets its one message. Anything else is our fault or the cluster's, and gets its
   * trace.
   */
  int fail(Exception failure, @Nullable String name) {
    String prefix = name == null ? "" : name + ": ";
    if (isShuttingDown()) {
      say("interrupted: the running jobs were cancelled, and nothing more was written.");
    } else if (failure instanceof BadInputException) {
      refuse(prefix + failure.getMessage());
    } else if (Causes.find(failure, OutOfMemoryError.class) != null) {
      say(
          "error: "
              + prefix
              + "Java ran out of memory. Give it more, with -Xmx in PLUSMINUS_JAVA_OPTS or with"
              + " spark-submit's --driver-memory, or ask for fewer rows.");
    } else {
      StringWriter trace = new StringWriter();
      failure.printStackTrace(new PrintWriter(trace));
      say("error: " + prefix + "unexpected failure: " + trace.toString().strip());
    }
    return ExitCode.of(failure);
  }
}
