package dev.arkdb.daemon.server.connections;

import dev.arkdb.daemon.server.thread.ProtocolThread;
import io.grpc.netty.shaded.io.netty.channel.ChannelConfig;
import io.grpc.netty.shaded.io.netty.channel.DefaultMaxMessagesRecvByteBufAllocator;
import io.grpc.netty.shaded.io.netty.channel.RecvByteBufAllocator;
import io.grpc.netty.shaded.io.netty.util.UncheckedBooleanSupplier;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;

/**
 * Bounds the time that one turn spends on reading and parsing what clients send. Netty would read
 * every socket that is ready, and a thousand busy ones take seconds. Once the time is spent a
 * socket gets only a sip, which is enough for a small call; if it has more, it waits in line.
 */
final class ReadingTime {
  private static final long SLICE = TimeUnit.MILLISECONDS.toNanos(10);
  private static final long SLICE_OF_ONE = TimeUnit.MILLISECONDS.toNanos(2);
  private static final int MAX_CALLED = 16;
  private static final int GULP = 64 << 10;
  private static final int MOUTHFUL = 16 << 10;
  private static final int SIP = 1 << 10;

  /** Netty reads a socket that is ready at least once, and takes no bytes for its end. */
  private static final int DROP = 32;

  private final ProtocolThread thread;
  private final Predicate<InboundConnection> mayReadMuch;
  private final List<Allowance> served = new ArrayList<>();
  private final List<Allowance> starved = new ArrayList<>();
  private final Set<Allowance> line = new LinkedHashSet<>();

  /** Those that have come to the front of the line, and are yet to be read. */
  private final Set<Allowance> called = new HashSet<>();

  private long spent;
  private long spentOnCalled;

  ReadingTime(ProtocolThread thread, Predicate<InboundConnection> mayReadMuch) {
    this.thread = thread;
    this.mayReadMuch = mayReadMuch;
  }

  RecvByteBufAllocator allowanceOf(InboundConnection connection) {
    return new Allowance(connection);
  }

  /** Returns whether any socket still waits. */
  boolean endTurn() {
    if (spent > SLICE) {
      starved.forEach(this::queue);
      served.forEach(this::queue);
    }
    starved.clear();
    served.clear();
    if (spentOnCalled <= SLICE) {
      // They had their chance, and had nothing to read.
      called.clear();
    }
    spent = 0;
    spentOnCalled = 0;
    for (var waiting = line.iterator();
        called.size() < MAX_CALLED && waiting.hasNext();
        waiting.remove()) {
      Allowance next = waiting.next();
      called.add(next);
      next.connection.resume(InboundConnection.Pause.FOR_TIME);
    }
    return !line.isEmpty();
  }

  private void queue(Allowance allowance) {
    line.add(allowance);
    allowance.connection.pause(InboundConnection.Pause.FOR_TIME);
  }

  /** Netty asks it how much to read from one socket, and whether to go on. */
  private final class Allowance extends DefaultMaxMessagesRecvByteBufAllocator {
    final InboundConnection connection;

    Allowance(InboundConnection connection) {
      super(16);
      this.connection = connection;
    }

    @Override
    public ExtendedHandle newHandle() {
      return new Reading();
    }

    private final class Reading extends MaxMessageHandle {
      private int expected = 2 * SIP;
      private int most = GULP;
      private boolean timed;
      private boolean allowed;
      private boolean privileged;
      private int sipped;
      private long startedAt;

      @Override
      public void reset(ChannelConfig config) {
        super.reset(config);
        timed = thread.loop().inEventLoop() && !connection.isMember();
        most = GULP;
        allowed = true;
        if (timed) {
          startedAt = thread.now();
          privileged = called.contains(Allowance.this) || connection.bringsAdmittedCalls();
          boolean time = privileged ? spentOnCalled <= SLICE : spent <= SLICE;
          most = time || connection.isForwarding() ? GULP : spent <= 3 * SLICE ? SIP : DROP;
        }
      }

      @Override
      public int guess() {
        return Math.min(
            expected, timed && !mayReadMuch.test(connection) ? Math.min(most, MOUTHFUL) : most);
      }

      @Override
      public void lastBytesRead(int bytes) {
        super.lastBytesRead(bytes);
        // Netty reads a socket that the client has closed to its end, without asking.
        if (timed && !allowed) {
          connection.discardRest();
        }
        allowed = false;
        boolean filled = bytes == attemptedBytesRead();
        if (filled && timed) {
          connection.noteSending();
        }
        expected =
            Math.min(
                GULP, Math.max(filled ? 4 * expected : expected / 2, 2 * Math.max(SIP, bytes)));
      }

      @Override
      public boolean continueReading(UncheckedBooleanSupplier moreToRead) {
        allowed =
            super.continueReading(moreToRead)
                && (!timed || (most == GULP && thread.now() - startedAt < SLICE_OF_ONE));
        return allowed;
      }

      @Override
      public void readComplete() {
        if (!timed) {
          return;
        }
        long took = thread.now() - startedAt;
        spent += took;
        spentOnCalled += privileged ? took : 0;
        sipped =
            most < GULP && lastBytesRead() == attemptedBytesRead() ? sipped + totalBytesRead() : 0;
        if (most == GULP) {
          called.remove(Allowance.this);
        }
        boolean hasMore = most == GULP ? totalBytesRead() >= SIP : sipped >= SIP && !privileged;
        if (hasMore && !connection.bringsAdmittedCalls()) {
          (most == GULP ? served : starved).add(Allowance.this);
        }
        thread.wake();
      }
    }
  }
}
