package dev.arkdb.daemon.server.doors.ark;

import com.google.common.base.CaseFormat;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Answers;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Calls;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.PipelineGrpc;
import dev.arkdb.api.v1.WatchCommands;
import dev.arkdb.api.v1.WatchUpdates;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.codec.ConfigurationCodec;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.log.stored.LogState;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.calls.Scheduler;
import dev.arkdb.daemon.server.health.Metrics;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import dev.arkdb.daemon.storage.Store;
import dev.arkdb.daemon.storage.disk.Descriptors;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.util.EnumMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The streams on which client libraries carry many calls, or many watches. */
public final class PipelineService extends PipelineGrpc.PipelineImplBase
    implements CallStream.Home {
  /** The limit on clients comes first, and leaves room for the members that forward. */
  private static final int MAX_EXCHANGES = Descriptors.MOST_CONNECTIONS;

  /** What a client needs to know to find the primary. */
  private record News(boolean isPrimary, @Nullable String primaryAddress, long commitTerm) {}

  private final ProtocolThread thread;
  private final Replica replica;
  private final Store store;
  private final Scheduler scheduler;
  private final NativeWatches watches;
  private final Set<CallStream> exchanges = new LinkedHashSet<>();
  private final Set<CallStream> due = new LinkedHashSet<>();
  private final Metrics metrics;
  private final Map<Call.RequestCase, Metrics.Calls> counters =
      new EnumMap<>(Call.RequestCase.class);
  private News news = new News(false, null, 0);

  public PipelineService(
      ProtocolThread thread,
      Replica replica,
      Store store,
      Scheduler scheduler,
      NativeWatches watches,
      Metrics metrics) {
    this.metrics = metrics;
    this.thread = thread;
    this.replica = replica;
    this.store = store;
    this.scheduler = scheduler;
    this.watches = watches;
  }

  @Override
  public StreamObserver<Calls> exchange(StreamObserver<Answers> answers) {
    var exchange = new CallStream(answers, thread, scheduler, this);
    if (exchanges.size() < MAX_EXCHANGES) {
      exchanges.add(exchange);
    } else {
      exchange.refuse(
          Failures.of(
              Failure.Code.OVERLOADED,
              "This member already has "
                  + MAX_EXCHANGES
                  + " clients. Share one client among threads."));
    }
    return exchange;
  }

  @Override
  public StreamObserver<WatchCommands> watches(StreamObserver<WatchUpdates> updates) {
    return new WatchStream(updates, thread, watches);
  }

  @Override
  public void markDue(CallStream exchange) {
    due.add(exchange);
  }

  @Override
  public void count(Request request, Answer answer) {
    Metrics.Calls calls = counters.get(request.kind);
    if (calls == null) {
      calls =
          metrics.callsOf(
              PipelineGrpc.SERVICE_NAME
                  + "/"
                  + CaseFormat.UPPER_UNDERSCORE.to(CaseFormat.UPPER_CAMEL, request.kind.name()));
      counters.put(request.kind, calls);
    }
    calls.count(
        answer.hasFailure() ? Failures.statusOf(answer.getFailure()).getCode() : Status.Code.OK);
    calls.took(thread.now() - request.arrivedAt);
  }

  @Override
  public Answers.Builder header(boolean pinged) {
    LogState log = store.log();
    var header =
        Answers.newBuilder()
            .setSetId(ConfigurationCodec.idText(log.configuration().setId()))
            .setIsPrimary(news.isPrimary())
            .setPrimaryAddress(Objects.requireNonNullElse(news.primaryAddress(), ""))
            .setCommitGtid(EntryCodec.encode(log.commit()))
            .setExtended(true);
    if (pinged) {
      log.configuration().members().forEach(member -> header.addAddresses(member.address()));
    }
    return header;
  }

  public void flush() {
    var latest =
        new News(replica.isPrimary(), replica.primaryAddress(), store.log().commit().term());
    if (!latest.equals(news)) {
      // Clients hear of a new primary at once, and need not poll for it.
      news = latest;
      due.addAll(exchanges);
    }
    for (Iterator<CallStream> each = due.iterator(); each.hasNext(); each.remove()) {
      each.next().flush();
    }
  }

  public void sweep() {
    exchanges.forEach(CallStream::sweep);
    exchanges.removeIf(CallStream::isGone);
  }

  /** A client whose pings are not being read would otherwise take this member for dead. */
  public void showLife() {
    exchanges.stream().filter(CallStream::isBackedUp).forEach(due::add);
  }
}
