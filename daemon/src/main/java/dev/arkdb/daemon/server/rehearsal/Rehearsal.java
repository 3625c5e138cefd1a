package dev.arkdb.daemon.server.rehearsal;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Calls;
import dev.arkdb.api.v1.GetRequest;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.RetryId;
import dev.arkdb.api.v1.RollbacksResponse;
import dev.arkdb.api.v1.WriteOptions;
import dev.arkdb.api.v1.WriteRequest;
import dev.arkdb.daemon.codec.EnvelopeDecoder;
import dev.arkdb.daemon.codec.EnvelopeEncoder;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.consensus.contract.Settings;
import dev.arkdb.daemon.consensus.messages.Envelope;
import dev.arkdb.daemon.consensus.messages.Greeting;
import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.data.rows.StepSizes;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Invariant;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.FrozenRows;
import dev.arkdb.daemon.log.stored.Storage;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.admission.MemoryBudget;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.admission.UnsentBytes;
import dev.arkdb.daemon.server.admission.WriteOffers;
import dev.arkdb.daemon.server.calls.Scheduler;
import dev.arkdb.daemon.server.health.Metrics;
import dev.arkdb.daemon.server.rights.AuditLog;
import dev.arkdb.daemon.server.rights.Gate;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import dev.arkdb.daemon.wire.WireEnvelope;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Plays an election, calls and a handover among three replicas that exist only in memory. The JVM
 * loads and links code when it first runs, and a secondary would otherwise first run a primary's
 * code just when every client is waiting for it. It shares nothing with the real replica.
 */
public final class Rehearsal implements Effects {
  private static final Logger LOG = LoggerFactory.getLogger(Rehearsal.class);
  private static final AtomicBoolean STARTED = new AtomicBoolean();
  private static final Settings SETTINGS =
      new Settings(
          Duration.ofSeconds(1), true, 1 << 20, 1 << 16, 16, Duration.ZERO, StepSizes.USUAL);
  private static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(10);
  private static final int MAX_TICKS = 2_000;
  private static final String COLLECTION = "rehearsal";
  private static final ByteString KEY = ByteString.copyFromUtf8("key");

  private static final Reply<Long> FOUNDED =
      new Reply<>() {
        @Override
        public void done(Long setId) {}

        @Override
        public void failed(Reply.Problem problem, String message) {
          throw new IllegalStateException(message);
        }
      };

  private record Actor(Replica replica, RehearsalStorage storage, Scheduler scheduler) {}

  private record Client(List<Answer> answers) implements Request.Recipient, UnsentBytes.Reader {
    @Override
    public void answer(Answer answer) {
      answers.add(answer);
    }

    @Override
    public boolean isGone() {
      return false;
    }

    @Override
    public long readAt() {
      return 0;
    }

    @Override
    public void hangUp() {}
  }

  private final ProtocolThread clock = new ProtocolThread();
  private final Map<Long, Actor> actors = new LinkedHashMap<>();
  private final Queue<ByteString> network = new ArrayDeque<>();
  private final List<Member> members = new ArrayList<>();
  private long now;

  Rehearsal(Release release) {
    var metrics = new Metrics("");
    for (long id = 1; id <= 3; id++) {
      String name = "m" + id;
      var storage = new RehearsalStorage(id);
      var replica =
          new Replica(name + ":1", release, SETTINGS, storage, this, new SplittableRandom(id), 0);
      var budget = new MemoryBudget(0);
      var scheduler =
          new Scheduler(
              clock,
              replica,
              storage,
              start -> RollbacksResponse.getDefaultInstance(),
              budget,
              new WriteOffers(clock, budget),
              metrics,
              new Gate(
                  replica,
                  new AuditLog(clock::now, metrics),
                  SETTINGS.electionTimeout(),
                  "",
                  false),
              null,
              SETTINGS.electionTimeout());
      actors.put(id, new Actor(replica, storage, scheduler));
      members.add(new Member(name, id, name + ":1", new TreeMap<>(), true, 1));
    }
  }

  /** Once in a JVM, beside the member's own work. */
  public static void start(Release release) {
    if (STARTED.compareAndSet(false, true)) {
      var thread = new Thread(() -> new Rehearsal(release).play(), "ark-rehearsal");
      thread.setDaemon(true);
      thread.setUncaughtExceptionHandler(
          (from, e) -> LOG.warn("The first failover may be slow", e));
      thread.start();
    }
  }

  /** A new primary begins by reading rows, which a secondary may never have done. */
  public static void readFrom(Storage storage) {
    try (FrozenRows frozen = storage.freeze(List.of(Span.of(Bytes.EMPTY)))) {
      frozen.rows().scan(Span.of(Bytes.EMPTY), false, row -> true);
    }
    storage.get(Bytes.EMPTY);
  }

  /** Returns the last committed position. */
  Gtid play() {
    try {
      Actor founder = requireNonNull(actors.get(1L));
      founder.replica().found(new Configuration(0, members, List.of(), List.of()), FOUNDED);
      Actor first = primary();
      call(first, write(1));
      first.replica().retire();
      runUntil(() -> !first.replica().isPrimary());
      // Sent before the successor has won, so that it waits there as a client's would.
      var answers = new ArrayList<Answer>();
      actors.values().forEach(actor -> submit(actor, write(2), answers));
      Actor second = primary();
      await(answers);
      call(
          second,
          Call.newBuilder()
              .setGet(GetRequest.newBuilder().setCollection(COLLECTION).setKey(KEY))
              .build());
      return second.storage().log().commit();
    } finally {
      clock.shutDown();
    }
  }

  private Actor primary() {
    runUntil(() -> actors.values().stream().anyMatch(actor -> actor.replica().isPrimary()));
    return actors.values().stream()
        .filter(actor -> actor.replica().isPrimary())
        .findFirst()
        .orElseThrow();
  }

  private static Call write(long sequence) {
    return Call.newBuilder()
        .setWrite(
            WriteRequest.newBuilder()
                .addOperations(
                    Operation.newBuilder().setCollection(COLLECTION).setKey(KEY).setPut(KEY))
                .setOptions(
                    WriteOptions.newBuilder()
                        .setRetryId(RetryId.newBuilder().setClient(1).setSequence(sequence))))
        .build();
  }

  private void call(Actor actor, Call call) {
    var answers = new ArrayList<Answer>();
    try {
      Calls received = Calls.parseFrom(Calls.newBuilder().addCalls(call).build().toByteString());
      submit(actor, received.getCalls(0), answers);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    await(answers);
  }

  private void submit(Actor actor, Call call, List<Answer> answers) {
    var client = new Client(answers);
    var caller = new Caller(null, "", new UnsentBytes(1 << 20, clock::now).open(client, 1 << 20));
    actor
        .scheduler()
        .submit(
            actor.scheduler().request(call, caller, caller.principal(ByteString.EMPTY), client));
  }

  private void await(List<Answer> answers) {
    runUntil(() -> !answers.isEmpty());
    Invariant.check(
        !answers.get(0).hasFailure() && !answers.get(0).toByteString().isEmpty(),
        "a rehearsed call succeeds");
  }

  private void runUntil(BooleanSupplier done) {
    for (int ticks = 0; !done.getAsBoolean(); ticks++) {
      Invariant.check(ticks < MAX_TICKS, "a rehearsal makes progress");
      now += TICK_NANOS;
      actors.values().forEach(actor -> actor.replica().advance(now));
      for (int left = network.size(); left > 0; left--) {
        deliver(network.remove());
      }
      greet();
      for (Actor actor : actors.values()) {
        actor.replica().tick();
        // A secondary would forward, and there is no real network to do it on.
        if (actor.replica().nextHop() == null) {
          actor.scheduler().run();
        }
        actor.replica().flush();
        actor.replica().saved(actor.storage().changes());
      }
    }
  }

  /** Every address answers everyone, dialled or not. */
  private void greet() {
    for (Member member : members) {
      Greeting greeting = requireNonNull(actors.get(member.id())).replica().greeting();
      actors.values().forEach(actor -> actor.replica().answered(member.address(), greeting));
    }
  }

  private void deliver(ByteString message) {
    try {
      Envelope envelope = requireNonNull(EnvelopeDecoder.fromWire(WireEnvelope.parseFrom(message)));
      requireNonNull(actors.get(envelope.to())).replica().receive(envelope);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void send(String address, Envelope envelope) {
    network.add(EnvelopeEncoder.toWire(envelope).toByteString());
  }

  @Override
  public boolean isSending(String address) {
    return false;
  }

  @Override
  public void dial(String address) {}

  @Override
  public Instant wallClock() {
    return Instant.now();
  }

  @Override
  public void note(Effects.Event event, String text) {}
}
