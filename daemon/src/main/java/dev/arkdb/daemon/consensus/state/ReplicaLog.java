package dev.arkdb.daemon.consensus.state;

import dev.arkdb.daemon.consensus.contract.Settings;
import dev.arkdb.daemon.data.StateMachine;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.log.stored.LogSummary;
import dev.arkdb.daemon.log.stored.MemberNotes;
import dev.arkdb.daemon.log.stored.Storage;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** This member's log: its storage, what of it is durable, and the indexes derived from it. */
public final class ReplicaLog {
  /** Bounds the reading that a start, or a snapshot, does for the sake of retries. */
  private static final long RETRY_BYTES = 64L << 20;

  /** So many steps apply about one batch, which is as long as a heartbeat should have to wait. */
  private static final int STEPS_PER_TURN = 8;

  /** A group of changes on its way to the disk. */
  private record Flush(long change, Gtid last, long weight, long startedAt) {}

  private record Deferred(long change, Runnable action) {}

  private record Stop(Gtid position, Runnable action) {}

  private final Storage storage;
  private final Settings settings;
  private final Clock clock;
  private final StateMachine data;
  private final RetryIndex retries;
  private final ArrayDeque<Flush> flushes = new ArrayDeque<>();
  private final ArrayDeque<Deferred> deferred = new ArrayDeque<>();
  private Gtid synced;

  /** Known to be committed. The commit point follows as fast as the storage can apply entries. */
  private Gtid decided = Gtid.ZERO;

  /** When the commit point last moved, or began to wait. */
  private long appliedAt;

  /** When the storage last had room for more commits. */
  private long keptUpAt;

  private long activity;
  private long activeAt = Clock.NEVER;
  private int stepsLeft = STEPS_PER_TURN;
  private long lastChange;

  /** The last durable change that may have been a vote or an entry. */
  private long promised;

  private long firstVote;
  private int installations;
  private @Nullable Stop stop;
  private long durableChange;
  private long syncTime;
  private boolean dirty;
  private long unflushedWeight;
  private long unsyncedWeight;
  private long latestTime;

  ReplicaLog(Storage storage, StateMachine data, Settings settings, Clock clock) {
    this.storage = storage;
    this.settings = settings;
    this.clock = clock;
    this.data = data;
    retries = new RetryIndex(settings.retries());
    synced = last();
    promised = storage.changes();
    keptUpAt = clock.now();
    if (history().configuration() == null && last().isAfter(commit())) {
      commitTo(after(commit()).get(0).gtid());
    }
    indexRetries();
  }

  public Gtid last() {
    return storage.log().last();
  }

  public Gtid commit() {
    return storage.log().commit();
  }

  public Gtid synced() {
    return synced;
  }

  /** The highest time of any entry that this process has seen. */
  long latestTime() {
    return latestTime;
  }

  public long maxVotedTermId() {
    return storage.log().maxVotedTermId();
  }

  Configuration configuration() {
    return storage.log().configuration();
  }

  public Gtid configurationGtid() {
    return storage.log().configurationGtid();
  }

  public boolean isConfigurationSettled() {
    return !configuration().isDual() && !configurationGtid().isAfter(commit());
  }

  public boolean contains(Gtid gtid) {
    return storage.log().contains(gtid);
  }

  public long tag(Gtid gtid) {
    return storage.log().tag(gtid.term());
  }

  /** Whether this log has another's entry, and not merely one with the same GTID (R7). */
  public boolean holds(Gtid gtid, long tag) {
    return contains(gtid) && tag(gtid) == tag;
  }

  public MemberNotes notes() {
    return storage.log().notes();
  }

  /** How many snapshots this process has installed. */
  public int installations() {
    return installations;
  }

  long promised() {
    return promised;
  }

  /** Whether a primary has committed since this process first cast a vote that counts. */
  boolean hasHelpedToElect() {
    return firstVote != 0
        && commit().term() >= firstVote
        && configuration().isVoter(storage.storageId());
  }

  public Gtid floor(Gtid gtid) {
    return storage.log().floor(gtid);
  }

  public LogSummary history() {
    return storage.log().history();
  }

  public Storage storage() {
    return storage;
  }

  public RetryIndex retries() {
    return retries;
  }

  /** One batch of the entries after a position, which is in the log and not trimmed. */
  public List<Entry> after(Gtid position) {
    return position.isBefore(commit())
        ? storage.committedAfter(position, settings.batchWeight())
        : storage.log().tailAfter(position, settings.batchWeight());
  }

  /** Whether {@link #after} needs no disk. */
  public boolean isInMemory(Gtid position) {
    return !position.isBefore(commit()) || storage.isInMemory(position);
  }

  /** A write in this log, or null if it has been trimmed. */
  public @Nullable Entry write(Gtid gtid) {
    var previous = new Gtid(gtid.term(), gtid.opid() - 1);
    if (gtid.isAfter(commit())) {
      return storage.log().tailAfter(previous, 0).get(0);
    }
    return previous.isBefore(storage.base()) ? null : storage.committedAfter(previous, 1).get(0);
  }

  /** Where the committed entries begin that are worth reading for their retry ids. */
  public Gtid retryBase() {
    Gtid recent = Gtid.max(storage.base(), storage.recent(RETRY_BYTES));
    return Gtid.max(recent, storage.log().beforeCommit(settings.retries()));
  }

  public void vote(long term) {
    firstVote = firstVote == 0 ? term : firstVote;
    save(new Change.Vote(term));
  }

  void note(MemberNotes notes) {
    save(new Change.Note(notes));
  }

  /** This raises no count that others see, or two members would note each other's for ever. */
  public void noteSeen(Map<Long, MemberNotes.Seen> seen) {
    storage.save(new Change.Note(notes().having(seen)));
  }

  /** Runs the action if the commit point gets to this position. It replaces any earlier one. */
  void whenCommitIs(Gtid position, Runnable action) {
    stop = new Stop(position, action);
    runStop();
  }

  private void runStop() {
    Stop next = stop;
    if (next != null && !next.position().isAfter(commit())) {
      stop = null;
      if (next.position().equals(commit())) {
        next.action().run();
      }
    }
  }

  public void append(Entry entry) {
    boolean founds = configuration().setId() == 0;
    save(new Change.Append(entry));
    data.appended(entry);
    retries.add(entry);
    latestTime = Math.max(latestTime, entry.time());
    unflushedWeight += entry.weight();
    unsyncedWeight += entry.weight();
    if (founds) {
      // Every log of the set begins with this entry, so nothing can replace it.
      commitTo(entry.gtid());
    }
  }

  public void commitTo(Gtid gtid) {
    if (!isApplying()) {
      appliedAt = clock.now();
    }
    decided = Gtid.max(decided, gtid);
    applyDecided();
  }

  /** Whether the commit point is waiting for the storage. */
  public boolean isApplying() {
    return decided.isAfter(commit());
  }

  /**
   * Whether the storage has taken no commit for so long that this member would be no use as primary
   * (E10). That can be so while no commit waits.
   */
  public boolean hasStoppedApplying() {
    return (isApplying() && !clock.within(appliedAt, 3))
        || (storage.isBehind() && !clock.within(keptUpAt, 3));
  }

  /** Whether it has stopped because the disk hangs, and not because the disk is slow. */
  public boolean isApplyingHung() {
    return hasStoppedApplying() && !clock.within(activeAt, 3);
  }

  /** Whether the commit point waits for a storage that is slow, and not for one that hangs. */
  public boolean isWorkingOffBacklog() {
    return isApplying() && clock.within(activeAt, 3);
  }

  public boolean canApply() {
    return isApplying() && !storage.isBehind();
  }

  public void endTurn() {
    stepsLeft = STEPS_PER_TURN;
  }

  /** Goes in small steps, so that the storage can say stop in time. */
  private void applyDecided() {
    if (!storage.isBehind()) {
      keptUpAt = clock.now();
    }
    if (storage.activity() != activity) {
      activity = storage.activity();
      activeAt = storage.isBehind() ? clock.now() : activeAt;
    }
    for (; stepsLeft > 0 && canApply(); stepsLeft--) {
      Gtid step = Gtid.min(decided, storage.log().tailEnd(settings.batchWeight() / STEPS_PER_TURN));
      if (stop != null && contains(stop.position())) {
        step = Gtid.min(step, stop.position());
      }
      data.applying(step);
      storage.save(new Change.Commit(step));
      runStop();
      appliedAt = clock.now();
    }
  }

  public void truncateAfter(Gtid keep) {
    save(new Change.TruncateAfter(keep));
    data.tailReplaced();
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

  /** Returns false if the storage is not ready. Nothing has changed then. */
  public boolean install(Storage.Snapshot snapshot, LogSummary history) {
    if (!snapshot.install(history)) {
      return false;
    }
    data.tailReplaced();
    indexRetries();
    dirty = false;
    flushes.clear();
    unflushedWeight = 0;
    unsyncedWeight = 0;
    synced = last();
    installations++;
    decided = Gtid.ZERO;
    stop = null;
    saved(lastChange);
    // A copy of the directory from before the snapshot must have a lower count (R2).
    note(notes().with(MemberNotes.Flag.DATA_DIFFERS, false));
    return true;
  }

  /** Runs an action once the change just made is durable. */
  public void whenSaved(Runnable action) {
    deferred.add(new Deferred(lastChange, action));
  }

  public void flush() {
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

  public void saved(long change) {
    durableChange = Math.max(durableChange, change);
    promised = Math.max(promised, Math.min(change, lastChange));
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
  public long syncTime() {
    return syncTime;
  }

  public boolean isStalled() {
    return !flushes.isEmpty() && !clock.within(flushes.getFirst().startedAt(), 3);
  }

  public boolean isFull() {
    return storage.isFull();
  }

  public boolean isNearlyFull() {
    return storage.isNearlyFull();
  }

  /** Whether the disk has fallen so far behind that no more entries should be taken. */
  public boolean isCongested() {
    return unsyncedWeight >= settings.maxBacklog();
  }

  /** Whether writes with a weak concern have outrun the majority as far as they may (A8). */
  public boolean isTailFull() {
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
        latestTime = Math.max(latestTime, entry.time());
        position = entry.gtid();
      }
    }
  }
}
