package dev.plusminus.cli;

import dev.plusminus.result.Stage;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerJobEnd;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/** A line for each stage as it ends and, on a terminal, a bar while a long job runs. */
final class Progress implements AutoCloseable {
  /** A job that ends sooner shows no bar. */
  private static final long LONG_MILLIS = 1000;

  private final Terminal terminal;
  private final SparkSession spark;
  private final String prefix;
  private final Tasks tasks = new Tasks();
  private final java.util.Timer timer = new java.util.Timer("plusminus-progress", true);
  private int stages;

  Progress(Terminal terminal, SparkSession spark, @Nullable String name) {
    this.terminal = terminal;
    this.spark = spark;
    this.prefix = name == null ? "" : name + ": ";
    if (terminal.isInteractive()) {
      spark.sparkContext().addSparkListener(tasks);
      timer.schedule(
          new java.util.TimerTask() {
            @Override
            public void run() {
              tasks.draw();
            }
          },
          200,
          200);
    }
  }

  void stageEnded(Stage stage) {
    terminal.say(prefix + "stage " + ++stages + ": " + stage);
  }

  @Override
  public void close() {
    timer.cancel();
    spark.sparkContext().removeSparkListener(tasks);
    tasks.hide();
  }

  private final class Tasks extends SparkListener {
    private long startedAt;
    private int total;
    private int done;

    @Override
    public synchronized void onJobStart(SparkListenerJobStart job) {
      startedAt = job.time();
      done = 0;
      total = 0;
      for (int i = 0; i < job.stageInfos().size(); i++) {
        total += job.stageInfos().apply(i).numTasks();
      }
    }

    @Override
    public synchronized void onTaskEnd(SparkListenerTaskEnd task) {
      done += task.taskInfo().successful() ? 1 : 0;
    }

    @Override
    public void onJobEnd(SparkListenerJobEnd job) {
      hide();
    }

    synchronized void hide() {
      total = 0;
      terminal.clearBar();
    }

    synchronized void draw() {
      if (total > 0 && System.currentTimeMillis() - startedAt > LONG_MILLIS) {
        terminal.progress("reading", Math.min(1, (double) done / total));
      }
    }
  }
}
