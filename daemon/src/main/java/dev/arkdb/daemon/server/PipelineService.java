package dev.arkdb.daemon.server;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Answers;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Calls;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.PipelineGrpc;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.codec.ConfigurationCodec;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.consensus.log.LogState;
import dev.arkdb.daemon.storage.Store;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Many calls on one stream. The answers of a turn leave together. */
final class PipelineService extends PipelineGrpc.PipelineImplBase {
  private static final int MAX_EXCHANGES = 4_096;
  private static final int MAX_CALLS_PER_MESSAGE = 4_096;
  private static final int BATCH_BYTES = 256 << 10;

  /** What a client needs to know to find the primary. */
  private record News(boolean isPrimary, @Nullable String primaryAddress, long commitTerm) {}

  private final ProtocolThread thread;
  private final Replica replica;
  private final Store store;
  private final Budget budget;
  private final Dispatcher dispatcher;
  private final Set<Exchange> exchanges = new LinkedHashSet<>();
  private final List<Exchange> due = new ArrayList<>();
  private News news = new News(false, null, 0);

  PipelineService(
      ProtocolThread thread, Replica replica, Store store, Budget budget, Dispatcher dispatcher) {
    this.thread = thread;
    this.replica = replica;
    this.store = store;
    this.budget = budget;
    this.dispatcher = dispatcher;
  }

  @Override
  public StreamObserver<Calls> exchange(StreamObserver<Answers> answers) {
    var exchange = new Exchange(new Outlet<>(answers, thread, budget), Access.caller());
    if (exchanges.size() < MAX_EXCHANGES) {
      exchanges.add(exchange);
    } else {
      exchange.outlet.fail(
          Failures.of(
              Failure.Code.OVERLOADED,
              "This member already has "
                  + MAX_EXCHANGES
                  + " clients. Share one client among threads."));
    }
    return exchange;
  }

  void flush() {
    var latest =
        new News(replica.isPrimary(), replica.primaryAddress(), store.log().commit().term());
    if (!latest.equals(news)) {
      // Clients hear of a new primary at once, and need not poll for it.
      news = latest;
      exchanges.forEach(Exchange::markDue);
    }
    for (Exchange exchange : due) {
      exchange.flush();
    }
    due.clear();
  }

  void tick() {
    exchanges.removeIf(exchange -> exchange.outlet.isClosed());
  }

  /** A client whose pings are not being read would otherwise take this member for dead. */
  void showLife() {
    exchanges.forEach(Exchange::markDue);
  }

  private Answers.Builder header() {
    LogState log = store.log();
    return Answers.newBuilder()
        .setSetId(ConfigurationCodec.idText(log.configuration().setId()))
        .setIsPrimary(news.isPrimary())
        .setPrimaryAddress(Objects.requireNonNullElse(news.primaryAddress(), ""))
        .setCommitGtid(EntryCodec.encode(log.commit()));
  }

  private final class Exchange implements StreamObserver<Calls> {
    private final Outlet<Answers> outlet;
    private final Tls.Role role;
    private final Consumer<Answer> collector = this::collect;
    private final List<Answer> ready = new ArrayList<>();
    private long readyBytes;
    private int inFlight;
    private boolean isDue;
    private boolean pinged;
    private boolean halfClosed;

    Exchange(Outlet<Answers> outlet, Tls.Role role) {
      this.outlet = outlet;
      this.role = role;
    }

    @Override
    public void onNext(Calls calls) {
      if (calls.getCallsCount() > MAX_CALLS_PER_MESSAGE) {
        // With no Failure attached, since earlier calls on the stream may have taken effect.
        outlet.fail(
            Status.INVALID_ARGUMENT
                .withDescription("A message holds at most " + MAX_CALLS_PER_MESSAGE + " calls.")
                .asRuntimeException());
      }
      if (outlet.isClosed()) {
        return;
      }
      thread.handle(
          () -> {
            if (calls.getCallsCount() == 0) {
              pinged = true;
              markDue();
            }
            for (Call call : calls.getCallsList()) {
              inFlight++;
              dispatcher.submit(call, role, collector);
            }
          });
    }

    @Override
    public void onError(Throwable error) {
      // The outlet hears of it too, and drops the answers of calls still in flight.
    }

    @Override
    public void onCompleted() {
      halfClosed = true;
      thread.handle(this::markDue);
    }

    private void collect(Answer answer) {
      inFlight--;
      ready.add(answer);
      readyBytes += answer.getSerializedSize();
      budget.queued(answer.getSerializedSize());
      markDue();
    }

    private void markDue() {
      if (!isDue) {
        isDue = true;
        due.add(this);
      }
    }

    private void flush() {
      isDue = false;
      budget.sent(readyBytes);
      readyBytes = 0;
      if (outlet.unsent() > 2 * budget.limit()) {
        outlet.hangUp();
      }
      if (pinged || ready.isEmpty()) {
        Answers.Builder description = header();
        if (pinged) {
          store
              .log()
              .configuration()
              .members()
              .forEach(member -> description.addAddresses(member.address()));
        }
        pinged = false;
        outlet.send(description.build());
      }
      for (int next = 0; next < ready.size(); ) {
        Answers.Builder batch = header();
        for (int bytes = 0; next < ready.size() && bytes < BATCH_BYTES; next++) {
          batch.addAnswers(ready.get(next));
          bytes += ready.get(next).getSerializedSize();
        }
        outlet.send(batch.build());
      }
      ready.clear();
      if (halfClosed && inFlight == 0) {
        outlet.complete();
      }
    }
  }
}
