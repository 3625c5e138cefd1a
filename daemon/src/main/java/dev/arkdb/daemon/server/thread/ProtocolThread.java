package dev.arkdb.daemon.server.thread;

import dev.arkdb.client.transport.Channels;
import io.grpc.netty.shaded.io.netty.channel.EventLoop;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;

/**
 * The one thread that touches the replica. It takes in whatever the network has brought, and then
 * ends the turn once for all of it: that is where group commit and batching come from.
 */
public final class ProtocolThread implements Executor {
  private final EventLoop loop = Channels.newEventLoop("ark-protocol");
  private final EventLoop handshakes = Channels.newEventLoop("ark-handshakes");
  private final long origin = System.nanoTime();
  private final CompletableFuture<Throwable> fault = new CompletableFuture<>();
  private final Runnable endTurn = this::endTurn;
  private LongConsumer clock = now -> {};
  private Runnable flush = () -> {};
  private boolean endScheduled;
  private long alarm = Long.MAX_VALUE;
  private boolean halted;

  /** Call it on the thread, before any event. */
  public void drive(LongConsumer advance, Runnable endOfTurn) {
    clock = advance;
    flush = endOfTurn;
  }

  public EventLoop loop() {
    return loop;
  }

  /** Where connections stay until their TLS handshake is done. */
  public EventLoop handshakes() {
    return handshakes;
  }

  public long now() {
    return System.nanoTime() - origin;
  }

  /** Completes with what stopped the member, if anything does. */
  public CompletableFuture<Throwable> fault() {
    return fault;
  }

  /** Handles an event on this thread. No event may be handled from within another. */
  public void handle(Runnable event) {
    guard(event);
    wake();
  }

  /** Handles an event later. Any thread may call this. */
  @Override
  public void execute(Runnable event) {
    try {
      loop.execute(() -> handle(event));
    } catch (RejectedExecutionException e) {
      if (!loop.isShuttingDown()) {
        throw e;
      }
    }
  }

  /** Handles an event after so many nanoseconds, and not before the network has been read. */
  public void executeAfter(long delay, Runnable event) {
    loop.schedule(() -> handle(event), delay, TimeUnit.NANOSECONDS);
  }

  /** Asks for the end of a turn, at which answers and messages leave. */
  public void wake() {
    if (!endScheduled && !halted) {
      endScheduled = true;
      loop.execute(endTurn);
    }
  }

  /** Asks for another turn. A timer, unlike a task, lets the network be read in between. */
  public void wakeAfterReading() {
    wakeAt(now());
  }

  /** Asks for a turn no later than this time. A turn that comes sooner has to ask again. */
  public void wakeAt(long time) {
    if (time < alarm) {
      alarm = time;
      loop.schedule(
          () -> {
            alarm = alarm == time ? Long.MAX_VALUE : alarm;
            wake();
          },
          Math.max(0, time - now()),
          TimeUnit.NANOSECONDS);
    }
  }

  /** Ends both threads, and waits a moment for this one. */
  public void shutDown() {
    handshakes.shutdownGracefully(0, 1, TimeUnit.SECONDS);
    loop.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly(2_000);
  }

  /** Drops every later event. */
  public void halt() {
    halted = true;
  }

  private void endTurn() {
    guard(flush);
    endScheduled = false;
  }

  /** After a fault the replica's state cannot be trusted, so it must not say another word. */
  private void guard(Runnable action) {
    if (halted || fault.isDone()) {
      return;
    }
    try {
      clock.accept(now());
      action.run();
    } catch (RuntimeException | Error e) {
      fault.complete(e);
    }
  }
}
