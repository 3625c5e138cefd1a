package dev.arkdb.client.transport;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Answers;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Calls;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.PipelineGrpc;
import dev.arkdb.client.Tls;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.Context;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.netty.shaded.io.netty.channel.EventLoop;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One stream of calls to one member. It never reconnects: once it has ended, open another.
 *
 * <p>Any thread may call it. Its state belongs to one event loop, where its futures complete. Calls
 * wait until the member has answered a first ping, so those on a connection that never came up are
 * known not to have happened.
 */
public final class Connection implements AutoCloseable {
  // A member stops reading at 4,096 calls or 8 MiB, and would then miss our pings.
  private static final int MAX_CALLS_IN_FLIGHT = 4_000;
  private static final int MAX_BYTES_IN_FLIGHT = 4 << 20;
  private static final int BATCH_BYTES = 256 << 10;
  private static final int MAX_CALL_BYTES = 3 << 20;
  private static final long MAX_BYTES_HELD = 64 << 20;
  private static final int OVERHEAD_BYTES = 512;
  private static final long DEFAULT_TIMEOUT_MILLIS = 60_000;

  private final Address address;
  private final boolean secure;
  private final EventLoop loop;
  private final Consumer<Answers> observer;
  private final ManagedChannel channel;
  private final Liveness liveness = new Liveness();
  private final CompletableFuture<Failure> ended = new CompletableFuture<>();

  private final Queue<Pending> arrivals = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean flushScheduled = new AtomicBoolean();
  private final AtomicLong bytesHeld = new AtomicLong();
  private volatile boolean greeted;
  private volatile @Nullable Failure end;

  private final Queue<Pending> waiting = new ArrayDeque<>();
  private final Map<Long, Pending> inFlight = new LinkedHashMap<>();
  private long bytesInFlight;
  private long lastId;
  private boolean pinging;
  private long pingedAt;
  private long roundTripNanos = Long.MAX_VALUE;
  private @Nullable Future<?> ticker;
  private @Nullable ClientCall<Calls, Answers> stream;

  private record Pending(Call call, int bytes, long deadline, CompletableFuture<Answer> answer) {}

  private Connection(
      Address address, @Nullable Tls tls, EventLoop loop, Consumer<Answers> observer) {
    this.address = address;
    this.secure = tls != null;
    this.loop = loop;
    this.observer = observer;
    this.channel = Channels.open(address, tls, loop);
  }

  public static Connection open(Address address, @Nullable Tls tls, EventLoop loop) {
    return open(address, tls, loop, answers -> {});
  }

  /**
   * Starts to connect, and returns at once.
   *
   * @param observer sees each message from the member, on the loop, before the calls in it
   *     complete. If it closes the connection on the first, no call is sent.
   */
  public static Connection open(
      Address address, @Nullable Tls tls, EventLoop loop, Consumer<Answers> observer) {
    var connection = new Connection(address, tls, loop, observer);
    loop.execute(connection::start);
    return connection;
  }

  public Address address() {
    return address;
  }

  /** Whether the member has answered, and the connection has not ended since. */
  public boolean isReady() {
    return greeted && end == null;
  }

  public boolean hasEnded() {
    return end != null;
  }

  /** Completes, with the reason, when the connection breaks or is closed. */
  public CompletableFuture<Failure> ended() {
    return ended;
  }

  /**
   * Sends a call, with whatever other calls are waiting. The future always completes with an
   * answer, within the call's timeout (a minute if it has none). The id of the call is ignored, and
   * that of the answer means nothing to the caller.
   */
  public CompletableFuture<Answer> call(Call call) {
    int bytes = call.getSerializedSize();
    if (bytes > MAX_CALL_BYTES) {
      return refuse(
          Failure.Code.INVALID,
          "The request has "
              + bytes
              + " bytes, but a value may have 1 MiB and a write 2 MiB. Split it.");
    }
    if (bytesHeld.addAndGet(bytes + OVERHEAD_BYTES) > MAX_BYTES_HELD) {
      bytesHeld.addAndGet(-bytes - OVERHEAD_BYTES);
      return refuse(
          Failure.Code.OVERLOADED,
          "Too many calls are waiting for " + address + ". Let some finish before making more.");
    }
    long timeout = Integer.toUnsignedLong(call.getTimeoutMillis());
    long deadline =
        System.nanoTime() + MILLISECONDS.toNanos(timeout == 0 ? DEFAULT_TIMEOUT_MILLIS : timeout);
    var pending = new Pending(call, bytes, deadline, new CompletableFuture<>());
    arrivals.add(pending);
    if (!flushScheduled.get() && flushScheduled.compareAndSet(false, true)) {
      try {
        loop.execute(this::flush);
      } catch (RejectedExecutionException loopIsShutDown) {
        flushScheduled.set(false);
        failArrivals(closedByCaller());
      }
    }
    return pending.answer;
  }

  /** Asks the member to describe itself, unless that is under way. Call it on the loop. */
  public void ping() {
    if (isReady() && !pinging) {
      pinging = true;
      pingedAt = System.nanoTime();
      requireNonNull(stream).sendMessage(Calls.getDefaultInstance());
    }
  }

  /** Whether an answer is overdue by some tens of milliseconds. Call it on the loop. */
  public boolean isQuiet() {
    return liveness.isQuiet();
  }

  /** The time that a ping takes, or Long.MAX_VALUE before the first. Call it on the loop. */
  public long roundTripNanos() {
    return roundTripNanos;
  }

  /** For other calls to the same member. They end when this connection does. */
  public Channel channel() {
    return channel;
  }

  /** Ends every call that has no answer yet. */
  @Override
  public void close() {
    if (loop.inEventLoop() || loop.isShutdown()) {
      finish(closedByCaller());
    } else {
      loop.execute(() -> finish(closedByCaller()));
    }
  }

  private Failure closedByCaller() {
    return Failures.broken("The connection to " + address + " was closed.", false);
  }

  private static CompletableFuture<Answer> refuse(Failure.Code code, String message) {
    return CompletableFuture.completedFuture(Failures.answer(code, message));
  }

  private void start() {
    if (end != null) {
      return;
    }
    ticker =
        loop.scheduleWithFixedDelay(
            this::tick, Liveness.TICK_MILLIS, Liveness.TICK_MILLIS, MILLISECONDS);
    Channels.lookUp(address).whenCompleteAsync((found, error) -> connect(error), loop);
  }

  private void connect(@Nullable Throwable lookUpError) {
    if (lookUpError != null) {
      finish(Failures.fromException(lookUpError, address, false));
    }
    if (end != null) {
      return;
    }
    // Opened while serving a gRPC call, the stream would otherwise be cancelled with that call.
    Context caller = Context.ROOT.attach();
    try {
      stream =
          channel.newCall(
              PipelineGrpc.getExchangeMethod(),
              CallOptions.DEFAULT.withStreamTracerFactory(liveness));
    } finally {
      Context.ROOT.detach(caller);
    }
    stream.start(new Listener(), new Metadata());
    stream.request(Integer.MAX_VALUE);
    stream.sendMessage(Calls.getDefaultInstance());
  }

  private void flush() {
    flushScheduled.set(false);
    Failure reason = end;
    if (reason != null) {
      failArrivals(reason);
      return;
    }
    for (Pending next = arrivals.poll(); next != null; next = arrivals.poll()) {
      waiting.add(next);
    }
    while (isReady() && maySend()) {
      sendBatch();
    }
  }

  private boolean maySend() {
    return !waiting.isEmpty()
        && inFlight.size() < MAX_CALLS_IN_FLIGHT
        && bytesInFlight < MAX_BYTES_IN_FLIGHT;
  }

  private void sendBatch() {
    var batch = Calls.newBuilder();
    long now = System.nanoTime();
    long limit = bytesInFlight + BATCH_BYTES;
    while (maySend() && bytesInFlight < limit) {
      Pending next = waiting.remove();
      long left = NANOSECONDS.toMillis(next.deadline - now);
      // The member gives up a little sooner than we do, because it knows why the call is late.
      long timeout = Math.max(1, left - Math.min(100, left / 10));
      batch.addCalls(next.call.toBuilder().setId(++lastId).setTimeoutMillis((int) timeout));
      inFlight.put(lastId, next);
      bytesInFlight += next.bytes;
    }
    requireNonNull(stream).sendMessage(batch.build());
  }

  private void receive(Answers answers) {
    if (end != null) {
      return;
    }
    greeted = true;
    // A member also sends news unasked, but with no addresses. One that is in no set has none.
    if (pinging && (answers.getAddressesCount() > 0 || answers.getSetId().isEmpty())) {
      pinging = false;
      // Queues only ever add to a round trip, so a slow sample counts for little.
      long sample = System.nanoTime() - pingedAt;
      roundTripNanos =
          sample < roundTripNanos ? sample : roundTripNanos + (sample - roundTripNanos) / 8;
    }
    observer.accept(answers);
    for (Answer answer : answers.getAnswersList()) {
      Pending pending = inFlight.remove(answer.getId());
      if (pending != null) {
        bytesInFlight -= pending.bytes;
        complete(pending, answer);
      }
    }
    if (!waiting.isEmpty()) {
      flush();
    }
  }

  private void tick() {
    switch (liveness.tick(greeted, pinging || !inFlight.isEmpty(), bytesInFlight)) {
      case WAIT -> {}
      case PING -> ping();
      case GIVE_UP -> finish(Failures.broken(address + " does not answer.", false));
    }
    long now = System.nanoTime();
    List<Pending> unsent = removeExpired(waiting, now);
    List<Pending> sent = removeExpired(inFlight.values(), now);
    if (!unsent.isEmpty() || !sent.isEmpty()) {
      sent.forEach(pending -> bytesInFlight -= pending.bytes);
      String cause = address + " did not answer in time.";
      unsent.forEach(pending -> fail(pending, Failures.broken(cause, false)));
      sent.forEach(pending -> fail(pending, Failures.broken(cause, changes(pending.call))));
      flush();
    }
  }

  private static List<Pending> removeExpired(Collection<Pending> calls, long now) {
    var expired = new ArrayList<Pending>();
    for (Pending pending : calls) {
      if (now - pending.deadline >= 0) {
        expired.add(pending);
      }
    }
    if (!expired.isEmpty()) {
      calls.removeIf(pending -> now - pending.deadline >= 0);
    }
    return expired;
  }

  private void finish(Failure reason) {
    if (end != null) {
      return;
    }
    end = reason;
    if (ticker != null) {
      ticker.cancel(false);
    }
    channel.shutdownNow();
    List<Pending> sent = List.copyOf(inFlight.values());
    List<Pending> unsent = List.copyOf(waiting);
    inFlight.clear();
    waiting.clear();
    ended.complete(reason);
    sent.forEach(
        pending -> fail(pending, Failures.broken(reason.getMessage(), changes(pending.call))));
    unsent.forEach(pending -> fail(pending, reason));
    failArrivals(reason);
  }

  private void failArrivals(Failure reason) {
    for (Pending next = arrivals.poll(); next != null; next = arrivals.poll()) {
      fail(next, reason);
    }
  }

  private void fail(Pending pending, Failure failure) {
    complete(pending, Answer.newBuilder().setFailure(failure).build());
  }

  private void complete(Pending pending, Answer answer) {
    bytesHeld.addAndGet(-pending.bytes - OVERHEAD_BYTES);
    pending.answer.complete(answer);
  }

  private static boolean changes(Call call) {
    return switch (call.getRequestCase()) {
      case WRITE, FOUND, RECONFIGURE, STEP_DOWN -> true;
      default -> false;
    };
  }

  private final class Listener extends ClientCall.Listener<Answers> {
    @Override
    public void onMessage(Answers answers) {
      if (loop.inEventLoop()) {
        receive(answers);
      } else {
        loop.execute(() -> receive(answers));
      }
    }

    @Override
    public void onClose(Status status, Metadata trailers) {
      if (end != null) {
        return;
      }
      Throwable error = (status.isOk() ? Status.UNAVAILABLE : status).asException(trailers);
      Failure reason =
          greeted
              ? Failures.fromException(error, address, false)
              : Failures.ofFirstContact(error, address, secure);
      if (loop.isShutdown()) {
        finish(reason);
      } else {
        loop.execute(() -> finish(reason));
      }
    }
  }
}
