package dev.arkdb.testkit;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Passes TCP from a loopback address to a port of 127.0.0.1. It can be far, slow or cut. */
public final class Relay implements AutoCloseable {
  private static final int CHUNK_BYTES = 64 << 10;
  private static final int MAX_DELAYED_CHUNKS = 1_024;

  /** An empty chunk is the end of the stream. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Chunk(byte[] bytes, long due) {}

  /** One direction, for all connections. */
  private static final class Way {
    volatile @Nullable Bottleneck bottleneck;
  }

  private final List<Closeable> sockets = new CopyOnWriteArrayList<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final AtomicLong passed = new AtomicLong();
  private final Way inward = new Way();
  private final Way outward = new Way();
  private final Duration delay;
  private volatile boolean cut;

  /** Leads to the same port. */
  public Relay(String loopbackAddress, int port) {
    this(loopbackAddress, port, port, Duration.ZERO);
  }

  /** Holds each byte for the delay, in each direction. */
  public Relay(String loopbackAddress, int port, int target, Duration delay) {
    this.delay = delay;
    try {
      var listener = new ServerSocket(port, 50, InetAddress.getByName(loopbackAddress));
      sockets.add(listener);
      threads.submit(
          () -> {
            while (true) {
              connect(listener.accept(), target);
            }
          });
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * From now on bytes vanish, and no connection is closed or refused: the hardest kind to notice.
   */
  public void cut() {
    cut = true;
  }

  /** From now on each direction carries so many bits a second, behind a queue of this size. */
  public void limit(long bitsPerSecond, int queueBytes) {
    for (Way way : List.of(inward, outward)) {
      var bottleneck = new Bottleneck(bitsPerSecond, queueBytes);
      threads.submit(bottleneck::transmit);
      way.bottleneck = bottleneck;
    }
  }

  public long bytesPassed() {
    return passed.get();
  }

  @Override
  public void close() {
    threads.shutdownNow();
    try {
      for (Closeable socket : sockets) {
        socket.close();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void connect(Socket near, int target) throws IOException {
    var far = new Socket();
    sockets.addAll(List.of(near, far));
    try {
      far.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), target));
    } catch (IOException notListeningYet) {
      near.close();
      return;
    }
    carry(near, far, inward);
    carry(far, near, outward);
  }

  private void carry(Socket from, Socket to, Way way) {
    BlockingQueue<Chunk> line =
        delay.isZero() ? new SynchronousQueue<>() : new ArrayBlockingQueue<>(MAX_DELAYED_CHUNKS);
    threads.submit(() -> read(from, line));
    threads.submit(() -> write(line, to, way));
  }

  private boolean read(Socket from, BlockingQueue<Chunk> line) throws InterruptedException {
    var buffer = new byte[CHUNK_BYTES];
    int count;
    do {
      try {
        count = Math.max(0, from.getInputStream().read(buffer));
      } catch (IOException reset) {
        count = 0;
      }
      line.put(new Chunk(Arrays.copyOf(buffer, count), System.nanoTime() + delay.toNanos()));
    } while (count > 0);
    return true;
  }

  private boolean write(BlockingQueue<Chunk> line, Socket to, Way way)
      throws IOException, InterruptedException {
    to.setTcpNoDelay(true);
    for (Chunk chunk = line.take(); chunk.bytes().length > 0; chunk = line.take()) {
      while (chunk.due() - System.nanoTime() > 0) {
        LockSupport.parkNanos(chunk.due() - System.nanoTime());
      }
      if (!cut) {
        Bottleneck bottleneck = way.bottleneck;
        if (bottleneck == null) {
          to.getOutputStream().write(chunk.bytes());
        } else {
          bottleneck.carry(chunk.bytes(), to);
        }
        passed.addAndGet(chunk.bytes().length);
      }
    }
    if (!cut) {
      to.shutdownOutput();
    }
    return true;
  }
}
