package dev.arkdb.client.transport;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Answers;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Calls;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.PipelineGrpc;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.netty.shaded.io.netty.channel.EventLoop;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One stream of calls to one member. It follows a renewal of certificates, but never reconnects
 * after a break: once it has ended, open another.
 *
 * <p>Any thread may call it. Its state belongs to one event loop, where its futures complete. Calls
 * wait until the member has answered a first ping, so those on a connection that never came up are
 * known not to have happened.
 */
public final class Connection implements AutoCloseable {
  private static final int MAX_CALL_BYTES = 3 << 20;
  private static final long MAX_BYTES_HELD = 64 << 20;
  private static final int OVERHEAD_BYTES = 512;
  private static final long DEFAULT_TIMEOUT_MILLIS = 60_000;

  private final Address address;
  private final boolean secure;
  private final long maxBytesHeld;
  private final EventLoop loop;
  private final Consumer<Answers> observer;
  private final MovingStream<Calls, Answers> stream;
  private final Liveness liveness = new Liveness();
  private final CompletableFuture<Failure> ended = new CompletableFuture<>();

  private final Queue<Pending> arrivals = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean flushScheduled = new AtomicBoolean();
  private final AtomicLong bytesHeld = new AtomicLong();
  private volatile boolean greeted;
  private volatile @Nullable Failure end;

  private final Outbox outbox;
  private boolean pinging;
  private boolean gathering;
  private long pingedAt;
  private long roundTripNanos = Long.MAX_VALUE;
  private @Nullable Future<?> ticker;

  private Connection(
      Address address,
      @Nullable Credentials tls,
      EventLoop loop,
      Supplier<ManagedChannel> channels,
      boolean windowed,
      Consumer<Answers> observer) {
    this.address = address;
    this.secure = tls != null;
    this.loop = loop;
    this.observer = observer;
    // A member that forwards has bounded the calls by its own budget.
    maxBytesHeld = windowed ? MAX_BYTES_HELD : Long.MAX_VALUE;
    outbox = new Outbox(windowed, this::complete);
    stream =
        new MovingStream<>(
            channels,
            tls,
            PipelineGrpc.getExchangeMethod(),
            CallOptions.DEFAULT.withStreamTracerFactory(liveness),
            Calls.getDefaultInstance(),
            loop,
            new Listener());
  }

  public static Connection open(Address address, @Nullable Credentials tls, EventLoop loop) {
    return open(address, tls, loop, answers -> {});
  }

  /**
   * Starts to connect, and returns at once.
   *
   * @param observer sees each message from the member, on the loop, before the calls in it
   *     complete. If it closes the connection on the first, no call is sent.
   */
  public static Connection open(
      Address address, @Nullable Credentials tls, EventLoop loop, Consumer<Answers> observer) {
    Supplier<ManagedChannel> channels = () -> Channels.open(address, tls, loop);
    return new Connection(address, tls, loop, channels, true, observer).started();
  }

  /**
   * A member's connection to another. It holds no call back, since the calls are of many callers,
   * and one that is refused or slow must not delay the others.
   */
  public static Connection forwarding(
      Address address, @Nullable Credentials tls, EventLoop loop, EventLoop handshakes) {
    Supplier<ManagedChannel> channels = () -> Channels.open(address, tls, loop, handshakes);
    return new Connection(address, tls, loop, channels, false, answers -> {}).started();
  }

  private Connection started() {
    loop.execute(this::start);
    return this;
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
   * that of the answer means nothing to the caller. To withdraw the call, complete the future.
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
    if (bytesHeld.addAndGet(bytes + OVERHEAD_BYTES) > maxBytesHeld) {
      bytesHeld.addAndGet(-bytes - OVERHEAD_BYTES);
      return refuse(
          Failure.Code.OVERLOADED,
          "Too many calls are waiting for " + address + ". Let some finish before making more.");
    }
    long timeout = Integer.toUnsignedLong(call.getTimeoutMillis());
    var pending =
        new Pending(call, MILLISECONDS.toNanos(timeout == 0 ? DEFAULT_TIMEOUT_MILLIS : timeout));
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
      stream.send(Calls.getDefaultInstance());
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

  /** Another call to the same member. Its bytes are signs of life, and it ends with its socket. */
  public <Q, A> ClientCall<Q, A> newCall(MethodDescriptor<Q, A> method) {
    return stream.newCall(method);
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
    stream.start();
    stream.send(Calls.getDefaultInstance());
  }

  private void flush() {
    flushScheduled.set(false);
    Failure reason = end;
    if (reason != null) {
      failArrivals(reason);
      return;
    }
    for (Pending next = arrivals.poll(); next != null; next = arrivals.poll()) {
      outbox.add(next);
    }
    send();
  }

  private void send() {
    long wait = outbox.gatheringTime(System.nanoTime());
    while (wait == 0 && isReady() && outbox.hasMessage()) {
      stream.send(outbox.nextMessage());
    }
    if (wait > 0 && !gathering) {
      gathering = true;
      loop.schedule(this::endGathering, wait, NANOSECONDS);
    }
  }

  private void endGathering() {
    gathering = false;
    send();
  }

  private void receive(Answers answers) {
    if (end != null) {
      return;
    }
    if (!greeted && !answers.getExtended()) {
      // It would ignore the fields that it does not know, and answer another question.
      finish(Failures.broken(address + " runs too old a release of Ark. Upgrade it.", false));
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
    outbox.heard(answers);
    observer.accept(answers);
    answers.getAnswersList().forEach(outbox::answered);
    send();
  }

  private void tick() {
    stream.tick();
    if (stream.canMove()) {
      stream.move();
    }
    switch (liveness.tick(greeted, pinging || outbox.isExpecting(), outbox.bytesInFlight())) {
      case WAIT -> {}
      case PING -> ping();
      case GIVE_UP -> finish(Failures.broken(address + " does not answer.", false));
    }
    outbox.expire(address, greeted);
    send();
  }

  private void finish(Failure reason) {
    if (end != null) {
      return;
    }
    end = reason;
    if (ticker != null) {
      ticker.cancel(false);
    }
    stream.close();
    ended.complete(reason);
    outbox.failAll(reason);
    failArrivals(reason);
  }

  private void failArrivals(Failure reason) {
    for (Pending next = arrivals.poll(); next != null; next = arrivals.poll()) {
      complete(next, Answer.newBuilder().setFailure(reason).build());
    }
  }

  private void complete(Pending pending, Answer answer) {
    bytesHeld.addAndGet(-pending.call.getSerializedSize() - OVERHEAD_BYTES);
    pending.answer.complete(answer);
  }

  private final class Listener implements MovingStream.Listener<Answers> {
    @Override
    public void received(Answers answers) {
      receive(answers);
    }

    @Override
    public void broke(Throwable error) {
      finish(
          greeted
              ? Failures.fromException(error, address, false)
              : Failures.ofFirstContact(error, address, secure));
    }
  }
}
