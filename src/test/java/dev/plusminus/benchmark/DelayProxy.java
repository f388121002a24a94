package dev.plusminus.benchmark;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/**
 * Stands before a port on loopback. Each request waits 20 ms, and each connection answers at 100
 * MB/s.
 */
final class DelayProxy implements AutoCloseable {
  private static final long REQUEST_NANOS = 20_000_000;
  private static final long NANOS_A_BYTE = 10;

  private final ServerSocket listener = new ServerSocket(0, 512, InetAddress.getLoopbackAddress());
  private final ExecutorService threads = Executors.newCachedThreadPool();

  DelayProxy(int target) throws IOException {
    start(
        () -> {
          while (!listener.isClosed()) {
            Socket client = listener.accept();
            Socket server = new Socket(InetAddress.getLoopbackAddress(), target);
            start(() -> relay(client, server, REQUEST_NANOS, 0));
            start(() -> relay(server, client, 0, NANOS_A_BYTE));
          }
        });
  }

  private interface Work {
    void run() throws IOException, InterruptedException;
  }

  private void start(Work work) {
    threads.execute(
        () -> {
          try {
            work.run();
          } catch (IOException | InterruptedException e) {
            // One end has closed the connection.
          }
        });
  }

  /** A request without a body arrives in one piece. */
  private static void relay(Socket from, Socket to, long nanosAPiece, long nanosAByte)
      throws IOException, InterruptedException {
    try (from;
        to) {
      to.setTcpNoDelay(true);
      byte[] piece = new byte[1 << 18];
      long due = 0;
      for (int count = from.getInputStream().read(piece);
          count > 0;
          count = from.getInputStream().read(piece)) {
        due = Math.max(due, System.nanoTime() - 2_000_000) + nanosAByte * count;
        TimeUnit.NANOSECONDS.sleep(Math.max(nanosAPiece, due - System.nanoTime()));
        to.getOutputStream().write(piece, 0, count);
      }
    }
  }

  int port() {
    return listener.getLocalPort();
  }

  @Override
  public void close() throws IOException {
    listener.close();
    threads.shutdownNow();
  }
}
