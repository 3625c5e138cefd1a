package dev.arkdb.e2e.process;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicLong;

/** Passes TCP from a loopback address to a port of 127.0.0.1, until it is cut. */
final class Relay implements AutoCloseable {
  private final List<Closeable> sockets = new CopyOnWriteArrayList<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final AtomicLong passed = new AtomicLong();
  private volatile boolean cut;

  Relay(String loopbackAddress, int port) throws IOException {
    this(loopbackAddress, port, port);
  }

  Relay(String loopbackAddress, int port, int target) throws IOException {
    var listener = new ServerSocket(port, 50, InetAddress.getByName(loopbackAddress));
    sockets.add(listener);
    threads.submit(
        () -> {
          while (true) {
            connect(listener.accept(), target);
          }
        });
  }

  /**
   * From now on bytes vanish, and no connection is closed or refused: the hardest kind to notice.
   */
  void cut() {
    cut = true;
  }

  long bytesPassed() {
    return passed.get();
  }

  @Override
  public void close() throws IOException {
    threads.shutdownNow();
    for (Closeable socket : sockets) {
      socket.close();
    }
  }

  private void connect(Socket from, int port) throws IOException {
    var to = new Socket();
    sockets.addAll(List.of(from, to));
    try {
      to.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
    } catch (IOException notListeningYet) {
      from.close();
      return;
    }
    threads.submit(() -> pump(from, to));
    threads.submit(() -> pump(to, from));
  }

  private Void pump(Socket from, Socket to) throws IOException {
    to.setTcpNoDelay(true);
    byte[] buffer = new byte[1 << 16];
    for (int count; (count = from.getInputStream().read(buffer)) >= 0; ) {
      if (!cut) {
        to.getOutputStream().write(buffer, 0, count);
        passed.addAndGet(count);
      }
    }
    if (!cut) {
      to.shutdownOutput();
    }
    return null;
  }
}
