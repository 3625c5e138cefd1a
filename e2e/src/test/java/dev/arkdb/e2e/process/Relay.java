package dev.arkdb.e2e.process;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

/** Passes TCP from a loopback address to a port of 127.0.0.1, until it is cut. */
public final class Relay implements AutoCloseable {
  private final List<Closeable> sockets = new CopyOnWriteArrayList<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final AtomicLong passed = new AtomicLong();
  private volatile boolean cut;
  private volatile Wire inward;
  private volatile Wire outward;

  public Relay(String loopbackAddress, int port) throws IOException {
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

  /**
   * From now on each direction carries so many bits a second. All connections share one queue of
   * this size, first come, first served, as they would in a router.
   */
  public void limit(long bitsPerSecond, int queueBytes) {
    inward = new Wire(bitsPerSecond, queueBytes);
    outward = new Wire(bitsPerSecond, queueBytes);
  }

  public long bytesPassed() {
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
    threads.submit(() -> pump(from, to, () -> inward));
    threads.submit(() -> pump(to, from, () -> outward));
  }

  private Void pump(Socket from, Socket to, Supplier<Wire> limit)
      throws IOException, InterruptedException {
    to.setTcpNoDelay(true);
    byte[] buffer = new byte[1 << 16];
    for (int count; (count = from.getInputStream().read(buffer)) >= 0; ) {
      if (!cut) {
        Wire wire = limit.get();
        if (wire == null) {
          to.getOutputStream().write(buffer, 0, count);
        } else {
          wire.carry(Arrays.copyOf(buffer, count), to);
        }
        passed.addAndGet(count);
      }
    }
    if (!cut) {
      to.shutdownOutput();
    }
    return null;
  }

  private final class Wire {
    private static final int PACKET = 1_500;

    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record Packet(byte[] bytes, Socket to) {}

    private final BlockingQueue<Packet> queue;

    Wire(long bitsPerSecond, int queueBytes) {
      queue = new ArrayBlockingQueue<>(queueBytes / PACKET, true);
      threads.submit(() -> transmit(bitsPerSecond));
    }

    void carry(byte[] bytes, Socket to) throws InterruptedException {
      for (int from = 0; from < bytes.length; from += PACKET) {
        queue.put(
            new Packet(Arrays.copyOfRange(bytes, from, Math.min(bytes.length, from + PACKET)), to));
      }
    }

    private Void transmit(long bitsPerSecond) throws InterruptedException {
      for (long freeAt = System.nanoTime(); ; ) {
        Packet packet = queue.take();
        // Oversleeping is made up for, but an idle link saves nothing up.
        freeAt = Math.max(freeAt, System.nanoTime() - 5_000_000);
        freeAt += packet.bytes().length * 8_000_000_000L / bitsPerSecond;
        TimeUnit.NANOSECONDS.sleep(freeAt - System.nanoTime());
        try {
          packet.to().getOutputStream().write(packet.bytes());
        } catch (IOException closed) {
          // Only that connection has ended.
        }
      }
    }
  }
}
