package dev.arkdb.bench.systems;

import dev.arkdb.bench.load.Driver;
import dev.arkdb.bench.load.Wait;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import org.apache.zookeeper.CreateMode;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.Watcher.Event.KeeperState;
import org.apache.zookeeper.ZooDefs;
import org.apache.zookeeper.ZooKeeper;
import org.apache.zookeeper.client.ZKClientConfig;
import org.jspecify.annotations.Nullable;

/**
 * A session with one ZooKeeper member. The library sleeps for up to two seconds before it
 * reconnects, which says nothing about the servers. So while there is no connection, this asks for
 * a new session every 25 ms, and takes the first that is granted.
 */
final class ZooKeeperSession implements Driver {
  private static final int SESSION_MILLIS = 30_000;
  private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(25);
  private static final int MAX_ATTEMPTS_OPEN = 16;

  private final String address;
  private final ZKClientConfig config;
  private final ExecutorService closer = Executors.newCachedThreadPool();
  private final Deque<ZooKeeper> attempts = new ArrayDeque<>();
  private volatile @Nullable ZooKeeper current;
  private long attemptedAt;

  ZooKeeperSession(String address, ZKClientConfig config) {
    this.address = address;
    this.config = config;
  }

  void awaitConnection() {
    attempt();
    Wait.until("a session with " + address, Duration.ofMillis(2), () -> current != null);
  }

  @Override
  public CompletableFuture<?> put(String key, byte[] value, boolean first) {
    return call(
        (session, done) -> {
          if (first) {
            session.create(
                "/" + key,
                value,
                ZooDefs.Ids.OPEN_ACL_UNSAFE,
                CreateMode.PERSISTENT,
                (code, path, context, name) -> finish(done, code, value),
                null);
          } else {
            session.setData(
                "/" + key,
                value,
                -1,
                (code, path, context, stat) -> finish(done, code, value),
                null);
          }
        });
  }

  /** A read after a sync is the nearest that ZooKeeper has to a linearizable one. */
  @Override
  public CompletableFuture<byte[]> get(String key) {
    return call(
        (session, done) -> {
          session.sync("/" + key, (code, path, context) -> {}, null);
          session.getData(
              "/" + key,
              false,
              (code, path, context, data, stat) -> {
                if (code == KeeperException.Code.NONODE.intValue()) {
                  done.complete(new byte[0]);
                } else {
                  finish(done, code, data);
                }
              },
              null);
        });
  }

  private CompletableFuture<byte[]> call(BiConsumer<ZooKeeper, CompletableFuture<byte[]>> request) {
    var done = new CompletableFuture<byte[]>();
    ZooKeeper session = current;
    if (session == null) {
      attempt();
      done.completeExceptionally(new KeeperException.ConnectionLossException());
    } else {
      request.accept(session, done);
    }
    return done;
  }

  private static void finish(CompletableFuture<byte[]> done, int code, byte[] value) {
    if (code == KeeperException.Code.OK.intValue()) {
      done.complete(value);
    } else {
      done.completeExceptionally(KeeperException.create(KeeperException.Code.get(code)));
    }
  }

  private synchronized void attempt() {
    long now = System.nanoTime();
    if (closer.isShutdown() || (!attempts.isEmpty() && now - attemptedAt < RETRY_NANOS)) {
      return;
    }
    attemptedAt = now;
    if (attempts.size() == MAX_ATTEMPTS_OPEN) {
      discard(attempts.remove());
    }
    try {
      var self = new CompletableFuture<ZooKeeper>();
      var session =
          new ZooKeeper(
              address, SESSION_MILLIS, event -> changed(self.join(), event.getState()), config);
      self.complete(session);
      attempts.add(session);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private synchronized void changed(ZooKeeper session, KeeperState state) {
    if (state == KeeperState.SyncConnected && attempts.remove(session)) {
      current = session;
      discardAttempts();
    } else if (state != KeeperState.SyncConnected && session.equals(current)) {
      current = null;
      discard(session);
    }
  }

  private void discardAttempts() {
    attempts.forEach(this::discard);
    attempts.clear();
  }

  /** Closing waits for the member, which may be frozen. */
  private void discard(ZooKeeper session) {
    closer.submit(() -> session.close(0));
  }

  @Override
  public synchronized void close() {
    Optional.ofNullable(current).ifPresent(attempts::add);
    current = null;
    discardAttempts();
    closer.shutdown();
  }
}
