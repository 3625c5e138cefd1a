package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.data.LossRecord;
import dev.arkdb.daemon.data.StateMachine;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.log.stored.LogState;
import dev.arkdb.daemon.log.stored.LogSummary;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;

/**
 * What must hold in a run that puts back so many directories that confirmed writes can be lost. The
 * other {@link Invariants} assume one history, and are off from that moment.
 */
final class AfterLoss {
  private record Confirmed(Gtid gtid, long tag) {}

  private final World world;
  private final Map<Gtid, Entry> versions = new HashMap<>();
  private final IdentityHashMap<Entry, Entry> parents = new IdentityHashMap<>();
  private final Map<Long, Gtid> revisions = new HashMap<>();
  private final Set<Confirmed> committed = new LinkedHashSet<>();

  /** A copy may revive an uncommitted entry, whose revision the lost future gave to another. */
  private final Set<Gtid> loggedEarlier = new HashSet<>();

  private final Set<Host> gaveWay = new HashSet<>();

  /** Whether every directory that went back showed it. Otherwise nobody need ever have known. */
  boolean signed = true;

  AfterLoss(World world) {
    this.world = world;
  }

  void beforeSave(Host host, Change change) {
    LogState log = host.storage.log();
    if (change instanceof Change.Append append) {
      Entry entry = append.entry();
      Entry parent = host.storage.lastEntry();
      Violation.unless(
          parent == null || parents.computeIfAbsent(entry, first -> parent).equals(parent),
          "Two logs that differ never pass as one",
          () -> host + " has " + entry.gtid() + " after another " + parent.gtid());
      Violation.unless(
          versions.computeIfAbsent(entry.gtid(), gtid -> entry).equals(entry) || !signed,
          "No version is given twice",
          () -> host + " has another " + entry.gtid());
    } else if (change instanceof Change.TruncateAfter truncate) {
      Violation.unless(
          !truncate.last().isBefore(log.commit()),
          "Nobody cuts below its commit point",
          () -> host + " cuts to " + truncate.last());
    } else if (change instanceof Change.Commit commit) {
      log.tail().stream()
          .filter(entry -> !entry.gtid().isAfter(commit.upTo()))
          .forEach(entry -> committed(entry, log.tag(entry.gtid().term())));
    }
  }

  private void committed(Entry entry, long tag) {
    for (Write.Mutation mutation : entry.mutations()) {
      // A version may be written long after its revision, but a record and a user's key are not.
      long revision =
          mutation.value() != null
                  && StoredKeys.records(Bytes.utf8(Model.HISTORY)).contains(mutation.key())
              ? StoredKeys.lastNumber(mutation.key())
              : StoredKeys.isUsers(mutation.key()) ? mutation.stamp().revision() : 0;
      Violation.unless(
          revision == 0
              || revisions.computeIfAbsent(revision, key -> entry.gtid()).equals(entry.gtid())
              || !signed
              || loggedEarlier.contains(entry.gtid()),
          "No revision is given twice",
          () -> revision + " again at " + entry.gtid());
      committed.add(new Confirmed(entry.gtid(), tag));
    }
  }

  void beforeInstall(Host host, LogSummary history) {
    if (!host.storage.log().sharesWith(history, host.storage.log().commit())) {
      gaveWay.add(host);
    }
  }

  /** Says that members are about to forget what they have found out. */
  void putBack() {
    gaveWay.clear();
    loggedEarlier.addAll(versions.keySet());
  }

  /** Call it once the members agree. */
  void checkTheEnd() {
    Host primary = world.primary();
    LogState log = primary.storage.log();
    LossRecord record = StateMachine.over(primary.storage).loss();
    for (Confirmed write : committed) {
      Violation.unless(
          !signed
              || record.wentBackAt().isAfter(Instant.EPOCH)
              || (log.contains(write.gtid()) && log.tag(write.gtid().term()) == write.tag()),
          "No loss is silent",
          () -> write.gtid() + " is gone");
    }
    Violation.unless(
        record.lostAt().isAfter(Instant.EPOCH)
            || world.members(primary).stream().noneMatch(gaveWay::contains),
        "No loss is silent",
        () -> gaveWay + " gave up committed entries");
  }
}
