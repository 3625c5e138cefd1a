package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.log.Change;
import dev.arkdb.daemon.consensus.log.Configuration;
import dev.arkdb.daemon.consensus.log.Entry;
import dev.arkdb.daemon.consensus.log.Gtid;
import dev.arkdb.daemon.consensus.log.History;
import dev.arkdb.daemon.consensus.log.Storage;
import java.util.ArrayDeque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** This member's log: its storage, what of it is durable, and the indexes derived from it. */
final class Oplog {
  /** Bounds the reading that a start, or a snapshot, does for the sake of retries. */
  private static final long RETRY_BYTES = 64L << 20;

  /** So many steps apply about one batch, which is as long as a heartbeat should have to wait. */
  private static final int STEPS_PER_TURN = 8;

  /** A group of changes on its way to the disk. */
  private record Flush(long change, Gtid last, long weight, long startedAt) {}

  private record Deferred(long change, Runnable action) {}

  private final Storage storage;
  private final Settings settings;
  private final Clock clock;
  private final Overlay overlay;
  private final CommittedView committed;
  private final RetryIndex retries;
  private final ArrayDeque<Flush> flushes = new ArrayDeque<>();
  private final ArrayDeque<Deferred> deferred = new ArrayDeque<>();
  private Gtid synced;

  /** Known to be committed. The commit point follows as fast as the storage can apply entries. */
  private Gtid decided = Gtid.ZERO;

  /** When the commit point last moved, or began to wait. */
  private long appliedAt;

  private int stepsLeft = STEPS_PER_TURN;
  private long lastChange;
  private long durableChange;
  private long syncTime;
  private boolean dirty;
  private long unflushedWeight;
  private long unsyncedWeight;

  Oplog(Storage storage, Settings settings, Clock clock) {
    this.storage = storage;
    this.settings = settings;
    this.clock = clock;
    overlay = new Overlay(storage);
    committed = new CommittedView(storage);
    retries = new RetryIndex(settings.retries());
    synced = last();
    if (history().configuration() == null && last().isAfter(commit())) {
      commitTo(after(commit()).get(0).gtid());
    }
    indexRetries();
  }

  Gtid last() {
    return storage.log().last();
  }

  Gtid commit() {
    return storage.log().commit();
  }

  Gtid synced() {
    return synced;
  }

  long maxVotedTermId() {
    return storage.log().maxVotedTermId();
  }

  Configuration configuration() {
    return storage.log().configuration();
  }

  Gtid configurationGtid() {
    return storage.log().configurationGtid();
  }

  boolean isConfigurationSettled() {
    return !configuration().isDual() && !configurationGtid().isAfter(commit());
  }

  boolean contains(Gtid gtid) {
    return storage.log().contains(gtid);
  }

  Gtid floor(Gtid gtid) {
    return storage.log().floor(gtid);
  }

  History history() {
    return storage.log().history();
  }

  Storage storage() {
    return storage;
  }

  View latest() {
    return overlay;
  }

  View committed() {
    return committed;
  }

  RetryIndex retries() {
    return retries;
  }

  /**
   * What this member may acknowledge, if anything. A vote is a promise to stop acknowledging older
   * primaries: the candidate was judged against the log as it was then, and acknowledging more
   * could confirm a write that the winner lacks (A1).
   */
  @Nullable Gtid acknowledgeable() {
    Gtid durable = synced;
    return durable.term() >= maxVotedTermId() ? durable : null;
  }

  /** One batch of the entries after a position, which is in the log and not trimmed. */
  List<Entry> after(Gtid position) {
    return position.isBefore(commit())
        ? storage.committedAfter(position, settings.batchWeight())
        : storage.log().tailAfter(position, settings.batchWeight());
  }

  /** A write in this log, or null if it has been trimmed. */
  @Nullable Entry write(Gtid gtid) {
    var previous = new Gtid(gtid.term(), gtid.opid() - 1);
    if (gtid.isAfter(commit())) {
      return storage.log().tailAfter(previous, 0).get(0);
    }
    return previous.isBefore(storage.base()) ? null : storage.committedAfter(previous, 1).get(0);
  }

  /** Where the committed entries begin that are worth reading for their retry ids. */
  Gtid retryBase() {
    Gtid recent = Gtid.max(storage.base(), storage.recent(RETRY_BYTES));
    return Gtid.max(recent, storage.log().beforeCommit(settings.retries()));
  }

  void vote(long term) {
    save(new Change.Vote(term));
  }

  void append(Entry entry) {
    boolean founds = configuration().setId() == 0;
    save(new Change.Append(entry));
    retries.add(entry);
    unflushedWeight += entry.weight();
    unsyncedWeight += entry.weight();
    if (founds) {
      // Every log of the set begins with this entry, so nothing can replace it.
      commitTo(entry.gtid());
    }
  }

  void commitTo(Gtid gtid) {
    if (!isApplying()) {
      appliedAt = clock.now();
    }
    decided = Gtid.max(decided, gtid);
    applyDecided();
  }

  /** Whether the commit point is waiting for the storage. */
  boolean isApplying() {
    return decided.isAfter(commit());
  }

  /** Whether it has waited so long that this member would be no use as primary (E10). */
  boolean hasStoppedApplying() {
    return isApplying() && !clock.within(appliedAt, 3);
  }

  boolean canApply() {
    return isApplying() && !storage.isBehind();
  }

  void endTurn() {
    stepsLeft = STEPS_PER_TURN;
  }

  /** Goes in small steps, since each key may dirty several pages. */
  private void applyDecided() {
    for (; stepsLeft > 0 && canApply(); stepsLeft--) {
      Gtid step = Gtid.min(decided, storage.log().tailEnd(settings.batchWeight() / STEPS_PER_TURN));
      storage.save(new Change.Commit(step));
      overlay.committed(step);
      appliedAt = clock.now();
    }
  }

  void truncateAfter(Gtid keep) {
    save(new Change.TruncateAfter(keep));
    overlay.forget();
    retries.truncateAfter(keep);
    synced = Gtid.min(synced, keep);
    decided = Gtid.min(decided, keep);
    // A sync that is under way must not vouch for whatever takes the removed entries' place (A2).
    for (int left = flushes.size(); left > 0; left--) {
      Flush flush = flushes.removeFirst();
      flushes.add(
          new Flush(
              flush.change(), Gtid.min(flush.last(), keep), flush.weight(), flush.startedAt()));
    }
  }

  void install(Storage.Snapshot snapshot, History history) {
    snapshot.install(history);
    overlay.forget();
    indexRetries();
    dirty = false;
    flushes.clear();
    unflushedWeight = 0;
    unsyncedWeight = 0;
    synced = last();
    saved(lastChange);
  }

  /** Runs an action once the change just made is durable. */
  void whenSaved(Runnable action) {
    deferred.add(new Deferred(lastChange, action));
  }

  void flush() {
    applyDecided();
    if (dirty) {
      flushes.add(new Flush(lastChange, last(), unflushedWeight, clock.now()));
      dirty = false;
      unflushedWeight = 0;
      storage.flush();
      // Storage may have synced the group of its own accord, and would not say so a second time.
      saved(durableChange);
    }
  }

  void saved(long change) {
    durableChange = Math.max(durableChange, change);
    while (!flushes.isEmpty() && flushes.getFirst().change() <= change) {
      Flush flush = flushes.removeFirst();
      synced = flush.last();
      syncTime += (clock.now() - flush.startedAt() - syncTime) / 4;
      unsyncedWeight -= flush.weight();
    }
    while (!deferred.isEmpty() && deferred.getFirst().change() <= change) {
      deferred.removeFirst().action().run();
    }
  }

  /** About how long a sync has taken lately. */
  long syncTime() {
    return syncTime;
  }

  boolean isStalled() {
    return !flushes.isEmpty() && !clock.within(flushes.getFirst().startedAt(), 3);
  }

  boolean isFull() {
    return storage.isFull();
  }

  /** Whether the disk has fallen so far behind that no more entries should be taken. */
  boolean isCongested() {
    return unsyncedWeight >= settings.maxBacklog();
  }

  /** Whether writes with a weak concern have outrun the majority as far as they may (A8). */
  boolean isTailFull() {
    return storage.log().tailWeight() >= settings.maxBacklog();
  }

  private void save(Change change) {
    lastChange = storage.save(change);
    dirty = true;
  }

  private void indexRetries() {
    Gtid position = retryBase();
    retries.reset(position);
    while (position.isBefore(last())) {
      for (Entry entry : after(position)) {
        retries.add(entry);
        position = entry.gtid();
      }
    }
  }
}
