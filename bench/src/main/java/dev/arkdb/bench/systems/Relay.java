package dev.arkdb.bench.systems;

import com.google.protobuf.ByteString;
import dev.arkdb.bench.load.Wait;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;

/**
 * Passes TCP from one loopback port to another, and holds each byte for a time in each direction.
 */
final class Relay implements AutoCloseable {
  private static final int CHUNK_BYTES = 64 << 10;
  private static final int MAX_CHUNKS = 1_024;

  /** An empty chunk is the end of the stream. */
  private record Chunk(ByteString bytes, long due) {}

  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
  private final ServerSocket listener;
  private final int target;
  private final Duration delay;

  Relay(int port, int target, Duration delay) {
    this.target = target;
    this.delay = delay;
    try {
      listener = new ServerSocket(port, 50, InetAddress.getLoopbackAddress());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    threads.execute(this::accept);
  }

  int port() {
    return listener.getLocalPort();
  }

  private void accept() {
    while (!listener.isClosed()) {
      var near = new Socket();
      try {
        near = listener.accept();
        var far = new Socket(InetAddress.getLoopbackAddress(), target);
        carry(near, far);
        carry(far, near);
      } catch (IOException | RejectedExecutionException targetOrRelayIsDown) {
        discard(near);
      }
    }
  }

  private void carry(Socket from, Socket to) throws IOException {
    sockets.add(to);
    to.setTcpNoDelay(true);
    var line = new ArrayBlockingQueue<Chunk>(MAX_CHUNKS);
    threads.submit(() -> read(from, line));
    threads.submit(() -> write(line, to));
  }

  private boolean read(Socket from, BlockingQueue<Chunk> line) throws InterruptedException {
    var buffer = new byte[CHUNK_BYTES];
    int count;
    do {
      try {
        count = Math.max(0, from.getInputStream().read(buffer));
      } catch (IOException closed) {
        count = 0;
      }
      line.put(
          new Chunk(ByteString.copyFrom(buffer, 0, count), System.nanoTime() + delay.toNanos()));
    } while (count > 0);
    return true;
  }

  private boolean write(BlockingQueue<Chunk> line, Socket to)
      throws IOException, InterruptedException {
    try (to) {
      for (Chunk chunk = line.take(); !chunk.bytes().isEmpty(); chunk = line.take()) {
        Wait.pause(Duration.ofNanos(chunk.due() - System.nanoTime()));
        chunk.bytes().writeTo(to.getOutputStream());
      }
    } finally {
      sockets.remove(to);
    }
    return true;
  }

  private static void discard(Closeable socket) {
    try {
      socket.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    discard(listener);
    threads.shutdownNow();
    sockets.forEach(Relay::discard);
  }
}
