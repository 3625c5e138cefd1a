package dev.arkdb.daemon.server.calls;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.GetRequest;
import dev.arkdb.api.v1.RetryId;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.data.changes.HistoryFeed;
import dev.arkdb.daemon.data.history.ChangePage;
import dev.arkdb.daemon.data.keys.Comparison;
import dev.arkdb.daemon.data.reads.CachedRows;
import dev.arkdb.daemon.data.reads.CollectionHistory;
import dev.arkdb.daemon.data.reads.KnownCounts;
import dev.arkdb.daemon.data.reads.NoSuchRevision;
import dev.arkdb.daemon.data.reads.RangeReader;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.data.rights.Right;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.Rows;
import dev.arkdb.daemon.log.stored.Storage;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.queries.PastReads;
import dev.arkdb.daemon.server.queries.Query;
import dev.arkdb.daemon.server.requests.InvalidRequest;
import dev.arkdb.daemon.server.requests.Operations;
import dev.arkdb.daemon.server.rights.Gate;
import dev.arkdb.daemon.server.rights.Principal;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes for a door whose clients do not try again by themselves. Each call is admitted
 * like a native one, and is repeated through a failover. A write still takes effect once.
 */
public final class DataService {
  private static final long BASE_PATIENCE = TimeUnit.SECONDS.toNanos(5);
  private static final long PAUSE = TimeUnit.MILLISECONDS.toNanos(5);

  /** A primary whose disk fills hands over within this time, if another member has room. */
  private static final long WAIT_FOR_HANDOVER = TimeUnit.MILLISECONDS.toNanos(100);

  private static final Call LOCAL_READ =
      Call.newBuilder().setGet(GetRequest.getDefaultInstance()).build();

  private final ProtocolThread thread;
  private final Scheduler scheduler;
  private final Storage storage;
  private final Gate gate;
  private final long electionTimeout;
  private final KnownCounts counts = new KnownCounts(Limits.PAGE_ITEMS);
  private final long retryClient = new SecureRandom().nextLong();
  private long retrySequence;

  /**
   * The latest write that this member has confirmed to a client. A secondary passes the primary's
   * answer on before it has applied the entry itself, and its own reads must not go back from that.
   */
  private Gtid confirmed = Gtid.ZERO;

  public DataService(
      ProtocolThread thread,
      Scheduler scheduler,
      Storage storage,
      Gate gate,
      Duration electionTimeout) {
    this.gate = gate;
    this.thread = thread;
    this.scheduler = scheduler;
    this.storage = storage;
    this.electionTimeout = electionTimeout.toNanos();
  }

  /** The latest term that this member has heard of or shown. */
  public long term() {
    return Math.max(confirmed.term(), storage.log().last().term());
  }

  /** A native comparison as the data has it. */
  public static Comparison comparison(dev.arkdb.api.v1.Comparison wire) {
    try {
      return Operations.read(wire);
    } catch (InvalidRequest e) {
      throw new CallFailed(e.failure());
    }
  }

  /** The calls that serve one request of a caller. Their futures fail with {@link CallFailed}. */
  public final class Session {
    private final Caller caller;
    private final Principal principal;
    private final BooleanSupplier gone;

    private boolean begun;

    public Session(Caller caller, Principal principal, BooleanSupplier gone) {
      this.principal = principal;
      this.caller = caller;
      this.gone = gone;
    }

    /** An account with the caller's budget, which holds no memory until it is told to. */
    public Request account() {
      return scheduler.request(LOCAL_READ, caller, principal, new Attempts(this, LOCAL_READ, 0));
    }

    /** How long a call may go without a primary. etcd gives its own requests as long. */
    private long patience() {
      return BASE_PATIENCE + 2 * electionTimeout;
    }

    public CompletableFuture<Answer> call(Call.Builder call) {
      return new Attempts(this, call.build(), patience()).start();
    }

    /** Whether the caller has what is needed, so that {@link #require} would complete at once. */
    public boolean has(Need need) {
      return gate.denial(principal, need) == null
          && (need.equals(Need.KNOWN) || !gate.cannotVouchFor(principal));
    }

    /**
     * Puts a need through the check of rights, for what a door does beside its reads and writes.
     */
    public CompletableFuture<Void> require(Need need) {
      if (has(need)) {
        return Loops.DONE;
      }
      var nothing = new Reading<>(need, List::of, false, rows -> true, read -> 0);
      return read(ReadConcern.MAJORITY, Gtid.ZERO, patience(), nothing)
          .thenAcceptAsync(read -> {}, thread);
    }

    /** Takes one step of a reader. Only its first need be linearizable. */
    public CompletableFuture<RangeReader> step(
        RangeReader reader, Need need, boolean linearizable) {
      return read(
          linearizable,
          new Reading<>(
              need,
              reader::spans,
              reader.isPage(),
              rows -> reader.next(rows, counts),
              next -> next.found().stream().mapToLong(Row::weight).sum()));
    }

    /** One page of a revision's changes, from a key on. */
    public CompletableFuture<ChangePage> changes(Span keys, long revision, Bytes firstKey) {
      Bytes collection = StoredKeys.collection(keys.from());
      return read(
          false,
          new Reading<>(
              Need.of(Right.READ, keys),
              () -> CollectionHistory.spansOf(keys),
              true,
              rows ->
                  CollectionHistory.of(rows, collection)
                      .changes(keys, revision, firstKey, revision, Limits.PAGE_ITEMS),
              page ->
                  page.changes().stream().mapToLong(each -> HistoryFeed.of(each).weight()).sum()));
    }

    private <T> CompletableFuture<T> read(boolean linearizable, Reading<T> reading) {
      if (linearizable) {
        return read(ReadConcern.LINEARIZABLE, Gtid.ZERO, patience(), reading);
      }
      Supplier<CompletableFuture<T>> asItIs =
          () -> read(ReadConcern.MAJORITY, Gtid.ZERO, patience(), reading);
      CompletableFuture<T> here =
          confirmed.isAfter(storage.log().commit())
              // A member that is cut off would wait in vain, and then has only its own data to
              // offer.
              ? read(ReadConcern.MAJORITY, confirmed, electionTimeout, reading)
                  .exceptionallyCompose(
                      error ->
                          CallFailed.failureOf(error).getCode() == Failure.Code.UNAVAILABLE
                              ? asItIs.get()
                              : failedFuture(error))
              : asItIs.get();
      // A client may have a revision from another member, of whose commit this one has yet to hear.
      return here.exceptionallyCompose(
          error ->
              switch (CallFailed.failureOf(error).getReason()) {
                case NO_HISTORY, FUTURE_REVISION -> read(true, reading);
                default -> failedFuture(error);
              });
    }

    private <T> CompletableFuture<T> read(
        ReadConcern concern, Gtid after, long patience, Reading<T> reading) {
      var attempts = new ReadAttempts<>(this, concern, after, patience, reading);
      return attempts.start().thenApply(empty -> requireNonNull(attempts.found));
    }
  }

  private record Reading<T>(
      Need need,
      Supplier<List<Span>> spans,
      boolean isPage,
      Function<Rows, T> read,
      ToLongFunction<T> weight) {}

  private final class ReadAttempts<T> extends Attempts implements Query.Local {
    private final Query query;
    private final Reading<T> reading;
    private @Nullable T found;
    private long weight;

    ReadAttempts(
        Session session, ReadConcern concern, Gtid after, long patience, Reading<T> reading) {
      super(session, LOCAL_READ, patience);
      this.reading = reading;
      query =
          new Query(
              reading.need,
              concern,
              after,
              "",
              (view, then) ->
                  CachedRows.read(view, reading.spans, this::read, empty -> weight, then));
    }

    /** It may run on a reader thread, whose handing back of the answer publishes what it sets. */
    private Answer.Builder read(Rows rows) {
      try {
        T result = reading.read.apply(rows);
        found = result;
        weight = reading.weight.applyAsLong(result);
        return Answer.newBuilder();
      } catch (NoSuchRevision e) {
        return Answer.newBuilder().setFailure(PastReads.failure(e));
      }
    }

    @Override
    public Query query() {
      return query;
    }

    @Override
    public void discard() {
      found = null;
    }

    @Override
    public boolean isPage() {
      return reading.isPage;
    }

    @Override
    public long bytesBesideAnswer() {
      return weight;
    }
  }

  class Attempts implements Request.Recipient {
    private final CompletableFuture<Answer> result = new CompletableFuture<>();
    private final Session session;
    private final Call call;
    private final long patience;
    private final long startedAt = thread.now();
    private long deadline;
    private long fullSince = Long.MAX_VALUE;
    private RetryId retry = RetryId.getDefaultInstance();
    private boolean mayHaveApplied;

    Attempts(Session session, Call call, long patience) {
      this.session = session;
      this.call = call;
      this.patience = patience;
      deadline = startedAt + patience;
    }

    CompletableFuture<Answer> start() {
      if (!scheduler.canBear(call)) {
        result.completeExceptionally(new CallFailed(Scheduler.NO_MEMORY));
      } else if (session.begun) {
        // Thousands of steps that need no disk would otherwise keep the thread from the network.
        submit(queue -> thread.executeAfter(0, queue));
      } else {
        submit(thread);
      }
      return result;
    }

    /**
     * It holds its memory at once, and is queued in an event of its own. An answer may come from
     * within the replica, or after this turn's calls have started.
     */
    private void submit(Executor later) {
      long millis = TimeUnit.NANOSECONDS.toMillis(deadline - thread.now());
      Call.Builder attempt = call.toBuilder().setTimeoutMillis((int) Math.max(1, millis));
      if (call.hasWrite()) {
        retry = mayHaveApplied ? retry : newRetryId();
        attempt.getWriteBuilder().getOptionsBuilder().setRetryId(retry);
      }
      Request request = scheduler.request(attempt.build(), session.caller, session.principal, this);
      if (scheduler.charge(request)) {
        later.execute(() -> scheduler.enqueue(request));
      }
    }

    private RetryId newRetryId() {
      return RetryId.newBuilder()
          .setClient(retryClient)
          .setSequence(++retrySequence)
          .setNotBefore(EntryCodec.encode(Gtid.max(confirmed, storage.log().commit())))
          .build();
    }

    @Override
    public void answer(Answer answer) {
      if (!answer.hasFailure()) {
        session.begun = true;
        confirmed = Gtid.max(confirmed, EntryCodec.decode(answer.getWrite().getVersion()));
        result.complete(answer);
        return;
      }
      Failure failure = answer.getFailure();
      mayHaveApplied |= call.hasWrite() && failure.getCode() == Failure.Code.OUTCOME_UNKNOWN;
      // A caller who has lost a right since an earlier attempt must not hear that nothing changed.
      boolean hidesOutcome =
          mayHaveApplied
              && (failure.getCode() == Failure.Code.DENIED
                  || failure.getCode() == Failure.Code.INVALID);
      long now = thread.now();
      boolean full = failure.getReason() == Failure.Reason.DISK_FULL;
      fullSince = full ? Math.min(fullSince, now) : Long.MAX_VALUE;
      boolean staysFull = full && now - fullSince > WAIT_FOR_HANDOVER;
      if (failure.getCode() == Failure.Code.OVERLOADED
          && TimeUnit.NANOSECONDS.toMillis(now - startedAt) < Request.MAX_TIMEOUT_MILLIS) {
        // A call waits its turn for as long as its client does.
        deadline = now + patience;
      }
      if (!isPassing(failure.getCode()) && !hidesOutcome) {
        result.completeExceptionally(new CallFailed(failure));
      } else if (!hidesOutcome && !staysFull && !isGone() && now + PAUSE < deadline) {
        submit(queue -> thread.executeAfter(PAUSE, queue));
      } else {
        result.completeExceptionally(
            new CallFailed(
                mayHaveApplied
                    ? Failures.of(Failure.Code.OUTCOME_UNKNOWN, failure.getMessage())
                    : failure));
      }
    }

    private boolean isPassing(Failure.Code code) {
      return switch (code) {
        case UNAVAILABLE, OUTCOME_UNKNOWN, OVERLOADED -> true;
        case RETRY_TOO_OLD -> !mayHaveApplied;
        default -> false;
      };
    }

    @Override
    public boolean isGone() {
      return session.gone.getAsBoolean();
    }

    @Override
    public boolean keepsCall() {
      return true;
    }
  }
}
