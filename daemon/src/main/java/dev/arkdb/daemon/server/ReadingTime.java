package dev.arkdb.daemon.server;

import io.grpc.netty.shaded.io.netty.channel.ChannelConfig;
import io.grpc.netty.shaded.io.netty.channel.DefaultMaxMessagesRecvByteBufAllocator;
import io.grpc.netty.shaded.io.netty.channel.RecvByteBufAllocator;
import io.grpc.netty.shaded.io.netty.util.UncheckedBooleanSupplier;
import java.util.ArrayList;
import java.util.Iterator;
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
  private static final int RESUMED_PER_TURN = 16;
  private static final int GULP = 64 << 10;
  private static final int MOUTHFUL = 16 << 10;
  private static final int SIP = 1 << 10;

  /** Netty reads a socket that is ready at least once, and takes no bytes for its end. */
  private static final int DROP = 64;

  private final ProtocolThread thread;
  private final Predicate<Inlet> mayReadMuch;
  private final List<Allowance> served = new ArrayList<>();
  private final List<Allowance> starved = new ArrayList<>();
  private final Set<Allowance> line = new LinkedHashSet<>();
  private long spent;

  ReadingTime(ProtocolThread thread, Predicate<Inlet> mayReadMuch) {
    this.thread = thread;
    this.mayReadMuch = mayReadMuch;
  }

  RecvByteBufAllocator allowanceOf(Inlet inlet) {
    return new Allowance(inlet);
  }

  /** Returns whether any socket still waits. */
  boolean endTurn() {
    if (spent > SLICE) {
      starved.forEach(this::queue);
      served.forEach(this::queue);
    }
    starved.clear();
    served.clear();
    spent = 0;
    Iterator<Allowance> waiting = line.iterator();
    for (int left = RESUMED_PER_TURN; left > 0 && waiting.hasNext(); left--) {
      Allowance next = waiting.next();
      waiting.remove();
      next.hasWaited = true;
      next.inlet.resume(Inlet.Pause.FOR_TIME);
    }
    return !line.isEmpty();
  }

  private void queue(Allowance allowance) {
    line.add(allowance);
    allowance.inlet.pause(Inlet.Pause.FOR_TIME);
  }

  /** Netty asks it how much to read from one socket, and whether to go on. */
  private final class Allowance extends DefaultMaxMessagesRecvByteBufAllocator {
    final Inlet inlet;
    boolean hasWaited;

    Allowance(Inlet inlet) {
      super(16);
      this.inlet = inlet;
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
      private long startedAt;

      @Override
      public void reset(ChannelConfig config) {
        super.reset(config);
        timed = thread.loop().inEventLoop() && !inlet.isMember();
        most = GULP;
        allowed = true;
        if (timed) {
          startedAt = thread.now();
          most = hasWaited || inlet.isForwarding() || spent <= SLICE ? GULP : spent <= 4 * SLICE ? SIP : DROP;
          hasWaited = false;
        }
      }

      @Override
      public int guess() {
        return Math.min(
            expected, timed && !mayReadMuch.test(inlet) ? Math.min(most, MOUTHFUL) : most);
      }

      @Override
      public void lastBytesRead(int bytes) {
        super.lastBytesRead(bytes);
        // Netty reads a socket that the client has closed to its end, without asking.
        if (timed && !allowed) {
          inlet.discardRest();
        }
        allowed = false;
        boolean filled = bytes == attemptedBytesRead();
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
        if (timed) {
          spent += thread.now() - startedAt;
          if (totalBytesRead() >= Math.min(most, SIP) && !inlet.isForwarding()) {
            (most == GULP ? served : starved).add(Allowance.this);
          }
          thread.wake();
        }
      }
    }
  }
}
