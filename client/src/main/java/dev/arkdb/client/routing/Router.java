package dev.arkdb.client.routing;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.RetryId;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.client.transport.Credentials;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.client.transport.Login;
import io.grpc.netty.shaded.io.netty.channel.EventLoop;
import java.security.SecureRandom;
import java.util.ArrayDeque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Takes calls from any thread, sends each to the right member, and sends it again until it has an
 * answer or no time. All of that happens on the one thread that also serves the sockets, so a call
 * changes threads once on its way out, and its future completes where the answer was read.
 */
public final class Router {
  private static final long TICK_MILLIS = 50;
  private static final String CLOSED = "The client was closed.";

  private final EventLoop loop = Channels.newEventLoop("ark-client");
  private final Links links;
  private final Session session;
  private final Function<Failure, RuntimeException> exceptions;
  private final long clientId = new SecureRandom().nextLong();

  private final Queue<Request> arrivals = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean drainScheduled = new AtomicBoolean();
  private final Backlog backlog = new Backlog();
  private volatile boolean closed;

  private final Queue<Request> held = new ArrayDeque<>();
  private final Queue<Request> pausing = new PriorityQueue<>(Request.BY_RETRY_TIME);
  private final Set<Runnable> closeListeners = new LinkedHashSet<>();
  private long sequence;
  private @Nullable ScheduledFuture<?> alarm;
  private boolean releaseScheduled;

  /**
   * The function gives the exception with which a failure ends a call. The settings are those of a
   * login.
   */
  public Router(
      List<Address> endpoints,
      boolean discover,
      @Nullable Credentials tls,
      @Nullable Login login,
      CallSettings settings,
      Function<Failure, RuntimeException> exceptions) {
    this.exceptions = exceptions;
    session = new Session(login, (call, then) -> logIn(call, settings, then));
    links = new Links(endpoints, discover, tls, session, loop, this::releaseSoon);
    loop.execute(session::logIn);
    loop.execute(this::tick);
  }

  public EventLoop loop() {
    return loop;
  }

  public Session session() {
    return session;
  }

  private void logIn(Call call, CallSettings settings, Consumer<Answer> then) {
    var result = new CompletableFuture<Answer>();
    var request =
        new Request(
            call,
            settings,
            result,
            failure -> {
              result.complete(Answer.newBuilder().setFailure(failure).build());
              return exceptions.apply(failure);
            });
    result.thenAccept(then).thenRun(this::releaseSoon);
    backlog.add(request.bytes);
    dispatch(request, System.nanoTime(), true);
  }

  public Links links() {
    return links;
  }

  /** What runs, on the loop, when the client closes. Change it on the loop alone. */
  public Set<Runnable> closeListeners() {
    return closeListeners;
  }

  public boolean isClosed() {
    return closed;
  }

  /**
   * Starts a call.
   *
   * @param call is not built if it is refused at once, as most are under overload
   * @param blocking whether a thread will wait for it, which bounds the number of such calls
   */
  public CompletableFuture<Answer> submit(
      Supplier<Call> call, CallSettings settings, boolean blocking) {
    if (blocking) {
      ClientFuture.requireMayBlock(loop);
    }
    String refusal = blocking ? null : backlog.refusal();
    if (refusal != null) {
      var refused = new ClientFuture<Answer>(loop);
      refused.completeExceptionally(
          exceptions.apply(Failures.of(Failure.Code.OVERLOADED, refusal)));
      return refused;
    }
    return submitAlways(call.get(), settings);
  }

  /** Starts a call however many wait. The caller bounds the number of such calls. */
  public CompletableFuture<Answer> submitAlways(Call call, CallSettings settings) {
    var request = new Request(call, settings, new ClientFuture<>(loop), exceptions);
    backlog.add(request.bytes);
    arrivals.add(request);
    if (closed) {
      abandonArrivals();
    } else if (!drainScheduled.get() && drainScheduled.compareAndSet(false, true)) {
      try {
        loop.execute(this::drain);
      } catch (RejectedExecutionException closedMeanwhile) {
        abandonArrivals();
      }
    }
    return request.result;
  }

  /** Ends every open call, and the thread. */
  public synchronized void close() {
    if (closed) {
      return;
    }
    closed = true;
    loop.execute(
        () -> {
          List.copyOf(closeListeners).forEach(Runnable::run);
          links.close();
          release(true);
          abandonArrivals();
          // gRPC still needs the thread for a moment, to close its sockets.
          loop.parent().shutdownGracefully(100, 2_000, MILLISECONDS);
        });
  }

  private void abandonArrivals() {
    for (Request next = arrivals.poll(); next != null; next = arrivals.poll()) {
      next.abandon(CLOSED);
    }
  }

  private void drain() {
    drainScheduled.set(false);
    long now = System.nanoTime();
    for (Request next = arrivals.poll(); next != null; next = arrivals.poll()) {
      dispatch(next, now, true);
    }
  }

  private void dispatch(Request request, long now, boolean due) {
    Link link = linkFor(request);
    if (closed) {
      request.abandon(CLOSED);
    } else if (request.isExpired(now)) {
      backlog.remove(request.bytes);
      request.expire(link == null ? trouble() : null);
    } else if (!due) {
      pausing.add(request);
      wakeIn(request.pauseLeft(now));
    } else if (link == null) {
      held.add(request);
    } else {
      link.connection()
          .call(
              request.attempt(
                  now, this::newRetryId, links.commit(), links.isDirect(link), session.token()))
          .thenAccept(answer -> answered(request, link, answer));
    }
  }

  private String trouble() {
    return session.isLoggingIn() && links.toPrimary() != null
        ? "The login has not been answered in time."
        : links.trouble();
  }

  private @Nullable Link linkFor(Request request) {
    if (session.isLoggingIn() && !request.isLogin()) {
      return null;
    }
    Link accustomed = request.accustomedLink();
    if (accustomed != null) {
      return accustomed;
    }
    return request.readFrom == null ? links.toPrimary() : links.toReadFrom(request.readFrom);
  }

  /** The first pauses are much shorter than a tick. */
  private void wakeIn(long nanos) {
    if (alarm != null && alarm.getDelay(NANOSECONDS) <= nanos) {
      return;
    } else if (alarm != null) {
      alarm.cancel(false);
    }
    alarm =
        loop.schedule(
            () -> {
              alarm = null;
              resume();
            },
            Math.max(nanos, MILLISECONDS.toNanos(1)),
            NANOSECONDS);
  }

  private RetryId.Builder newRetryId() {
    return RetryId.newBuilder().setClient(clientId).setSequence(++sequence);
  }

  private void answered(Request request, Link link, Answer answer) {
    // Counted off first, because completing the future runs a callback that may make the next call.
    backlog.remove(request.bytes);
    request.answeredBy(link, answer);
    if (!answer.hasFailure()) {
      request.result.complete(answer);
      return;
    }
    long now = System.nanoTime();
    if (answer.getFailure().getCode() == Failure.Code.OVERLOADED && request.isPastHalfTime(now)) {
      backlog.noteOverload();
    }
    Failure failure = session.outcomeOf(answer.getFailure(), request.token());
    if (failure == null) {
      backlog.add(request.bytes);
      dispatch(request, now, true);
    } else if (request.retriesAfter(failure, now)) {
      backlog.add(request.bytes);
      link.shun();
      dispatch(request, now, request.isDue(now));
    }
  }

  /** The answers that came with the news go first: they may add calls to be sent again. */
  private void releaseSoon() {
    if (!releaseScheduled && !closed) {
      releaseScheduled = true;
      loop.execute(
          () -> {
            releaseScheduled = false;
            release(true);
          });
    }
  }

  private void release(boolean all) {
    if (all) {
      held.addAll(pausing);
      pausing.clear();
    }
    long now = System.nanoTime();
    for (int left = held.size(); left > 0; left--) {
      dispatch(held.remove(), now, true);
    }
  }

  private void resume() {
    long now = System.nanoTime();
    while (!pausing.isEmpty() && pausing.element().isDue(now)) {
      dispatch(pausing.remove(), now, true);
    }
    if (!pausing.isEmpty()) {
      wakeIn(pausing.element().pauseLeft(now));
    }
  }

  private void tick() {
    if (closed) {
      return;
    }
    loop.schedule(this::tick, TICK_MILLIS, MILLISECONDS);
    links.maintain();
    release(false);
  }
}
