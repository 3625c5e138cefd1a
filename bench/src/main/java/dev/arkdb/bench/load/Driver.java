package dev.arkdb.bench.load;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;

/** A system's client, reduced to what the benchmark asks of all of them. */
public interface Driver extends AutoCloseable {
  /**
   * A durable write.
   *
   * @param first whether the key is new, which ZooKeeper must be told
   */
  CompletableFuture<?> put(String key, byte[] value, boolean first);

  /** A linearizable read. A missing key has the empty value. */
  CompletableFuture<byte[]> get(String key);

  @Override
  void close();

  /** Hands calls to each of several connections in turn. */
  static Driver inTurn(List<Driver> connections) {
    var turn = new AtomicInteger();
    return new Driver() {
      @Override
      public CompletableFuture<?> put(String key, byte[] value, boolean first) {
        return next().put(key, value, first);
      }

      @Override
      public CompletableFuture<byte[]> get(String key) {
        return next().get(key);
      }

      @Override
      public void close() {
        connections.forEach(Driver::close);
      }

      private Driver next() {
        return connections.get(Math.floorMod(turn.getAndIncrement(), connections.size()));
      }
    };
  }
}
