package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.contract.Proposal;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.consensus.contract.WriteConcern;
import dev.arkdb.daemon.consensus.contract.WriteOutcome;
import dev.arkdb.daemon.data.Author;
import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.log.stored.FrozenRows;
import dev.arkdb.daemon.log.stored.LogState;
import dev.arkdb.daemon.log.stored.LogSummary;
import dev.arkdb.daemon.log.stored.RowPage;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * What must hold at every step. Each change to any member's state passes through here first, so a
 * violation is found at the event that causes it. The first five are the paper's.
 */
public final class Invariants {
  private final World world;
  private final Ledger ledger = new Ledger();
  private final TreeMap<Long, Ledger.Place> termStarts = new TreeMap<>();
  private final TreeMap<Long, Ledger.Place> committedInTerm = new TreeMap<>();
  private final List<Ledger.Place> configurations = new ArrayList<>();
  private final Map<Write.Retry, Proposal> proposals = new HashMap<>();
  private final Map<Write.Retry, List<Ledger.Place>> attempts = new HashMap<>();
  private Ledger.Place committed = ledger.at(Gtid.ZERO);
  private Ledger.Place confirmed = committed;
  private final AfterLoss afterLoss;
  private boolean isOff;
  private Host damaged;

  Invariants(World world) {
    this.world = world;
    afterLoss = new AfterLoss(world);
    world.listeners.add(
        (host, event) -> {
          if (event == Effects.Event.ELECTED && !isOff) {
            elected(host);
          }
          Violation.unless(
              event != Effects.Event.DATA_DIFFERS
                  || (damaged == null ? isOff : host.equals(damaged)),
              "Equal data has equal digests",
              host::toString);
          Violation.unless(
              event != Effects.Event.WENT_BACK || isOff,
              "No loss is reported that cannot be",
              host::toString);
          Violation.unless(
              event != Effects.Event.IN_DOUBT || host.storage.isCopy(),
              "A plain restart raises no doubt",
              host::toString);
        });
  }

  /** From now on confirmed writes may be lost, and only {@link AfterLoss} applies. */
  public void expectLoss(boolean signed) {
    isOff = true;
    afterLoss.signed &= signed;
    afterLoss.putBack();
  }

  /** Null unless a loss is expected. */
  AfterLoss afterLoss() {
    return isOff ? afterLoss : null;
  }

  /** Gives the host a row that no entry has written. */
  public void damage(Host host) {
    isOff = true;
    damaged = host;
    Bytes key = Bytes.utf8("damage");
    host.storage.rows().put(key, new Row(key, key, host.storage.log().commit()));
  }

  void beforeSave(Host host, Change change) {
    if (world.putBacks != null) {
      afterLoss.beforeSave(host, change);
    }
    if (isOff) {
      return;
    }
    LogState log = host.storage.log();
    Violation.unless(
        log.configurationGtid().equals(ledger.at(log.last()).configuration),
        "State equals a replay of the log",
        () ->
            host
                + " goes by the configuration of "
                + log.configurationGtid()
                + " at "
                + log.last());
    if (change instanceof Change.Append append) {
      Violation.unless(
          append.entry().gtid().term() >= log.last().term(),
          "Election safety",
          () -> host + " goes back to " + append.entry().gtid() + " after " + log.last());
      appended(host, append.entry(), ledger.at(log.last()));
    } else if (change instanceof Change.Commit commit) {
      Violation.unless(
          log.contains(commit.upTo()),
          "State machine safety",
          () -> host + " commits " + commit.upTo() + ", which it lacks");
      committed(host, ledger.at(commit.upTo()));
    } else if (change instanceof Change.TruncateAfter truncate) {
      Violation.unless(!host.isPrimary(), "Primary append-only", () -> host + " truncates");
      Violation.unless(
          !truncate.last().isBefore(log.commit()),
          "Nobody cuts below its commit point",
          () -> host + " cuts to " + truncate.last());
      forgot(host, ledger.at(truncate.last()));
    }
  }

  void beforeInstall(Host host, LogSummary history, SortedMap<Bytes, Row> rows) {
    afterLoss.beforeInstall(host, history);
    if (isOff) {
      return;
    }
    Ledger.Place place = ledger.at(history.commit());
    Violation.unless(!host.isPrimary(), "Primary append-only", () -> host + " installs a snapshot");
    Violation.unless(
        committed.includes(place),
        "State machine safety",
        () -> host + " installs the uncommitted " + place.gtid);
    Violation.unless(
        !place.gtid.isBefore(host.storage.log().commit()),
        "Nobody cuts below its commit point",
        () -> host + " installs " + place.gtid);
    Violation.unless(
        rows.equals(place.data),
        "State equals a replay of the log",
        () -> host + " installs " + rows + ", not " + place.data);
    understood(host, history.configuration());
    forgot(host, place);
  }

  /**
   * A member whose log ends in a term that has committed must keep what it holds of that commit.
   */
  private void forgot(Host host, Ledger.Place kept) {
    Gtid last = host.storage.log().last();
    Ledger.Place safe = committedInTerm.get(last.term());
    if (safe != null) {
      Ledger.Place held = ledger.at(Gtid.min(last, safe.gtid));
      Violation.unless(
          kept.includes(held),
          "Committed entries stay on their disks",
          () -> host + " drops " + held.gtid);
    }
  }

  private void appended(Host host, Entry entry, Ledger.Place previous) {
    understood(host, entry);
    Ledger.Place known = ledger.at(entry.gtid());
    if (known != null) {
      Violation.unless(
          known.parent.gtid.equals(previous.gtid) && known.entry.equals(entry),
          "Log matching",
          () -> host + " has another " + entry.gtid() + ", after " + previous.gtid);
      return;
    }
    Ledger.Place place = ledger.add(entry, previous);
    place.awake = host.awake();
    place.served = previous.served + (entry.gtid().opid() == 0 ? 0 : place.awake - previous.awake);
    if (entry.body() instanceof Configuration) {
      configurations.add(place);
    } else if (entry.body() instanceof Write write) {
      long weight = host.storage.log().tailWeight();
      Violation.unless(
          weight < world.settings.maxBacklog(),
          "Uncommitted bytes are bounded",
          () -> host + " holds " + weight);
      List<Ledger.Place> earlier =
          attempts.computeIfAbsent(write.retry(), key -> new ArrayList<>());
      Violation.unless(
          write.retry() == null || earlier.stream().noneMatch(place::includes),
          "Retries apply once",
          () -> write.retry() + " again at " + place.gtid);
      earlier.add(place);
      DataInvariants.written(place, write, proposals.get(write.retry()), world.settings.steps());
      DataInvariants.readableAt(host.storage.log().configuration().level(), place);
    }
  }

  private void elected(Host host) {
    Ledger.Place start = ledger.at(host.storage.log().last());
    long term = start.gtid.term();
    Violation.unless(
        termStarts.put(term, start) == null,
        "Election safety",
        () -> host + " is a second primary of term " + term);
    for (Ledger.Place place : committedInTerm.headMap(term).values()) {
      Violation.unless(
          start.includes(place),
          "Primary completeness",
          () -> host + " begins term " + term + " without " + place.gtid);
    }
  }

  private void committed(Host host, Ledger.Place place) {
    Violation.unless(
        committed.includes(place) || place.includes(committed),
        "State machine safety",
        () -> host + " commits " + place.gtid + " beside " + committed.gtid);
    // A commit that was put off may be applied after a change of role or configuration.
    boolean putOff = !place.gtid.isAfter(host.storage.putOffThrough);
    if (putOff && committed.includes(place)) {
      return;
    }
    if (host.isPrimary() || putOff) {
      LogState log = host.storage.log();
      // The commit point moves in steps, so it may pass through the entries of earlier terms.
      long term = (host.isPrimary() ? log.last() : host.storage.putOffThrough).term();
      committedInTerm.put(term, place);
      for (Ledger.Place start : termStarts.tailMap(term, false).values()) {
        Violation.unless(
            start.includes(place),
            "Primary completeness",
            () -> host + " commits " + place.gtid + ", which " + start.gtid + " does not follow");
      }

      Violation.unless(
          isOnMajority(log.configuration(), place)
              || (putOff
                  && isOnMajority((Configuration) log.history().configuration().body(), place)),
          "Committed entries are on a majority of disks",
          () -> host + " commits " + place.gtid);
    } else {
      Violation.unless(
          place.depth <= Math.max(1, committed.depth),
          "State machine safety",
          () -> host + " commits " + place.gtid + " before any primary");
    }
    committed = place.depth > committed.depth ? place : committed;
  }

  /** Only a disk at a voter's configured address is that voter's. Each side is judged alone. */
  private boolean isOnMajority(Configuration configuration, Ledger.Place place) {
    Predicate<List<Member>> enough =
        side -> side.stream().filter(voter -> holds(voter, place.gtid)).count() * 2 > side.size();
    return enough.test(configuration.voters())
        && (!configuration.isDual() || enough.test(configuration.oldVoters()));
  }

  private boolean holds(Member member, Gtid gtid) {
    Host home = world.host(member.address());
    return world.disks.stream()
        .anyMatch(
            disk ->
                disk.storageId() == member.id()
                    && disk.wasEverIn(home)
                    && disk.hasEverSynced(gtid));
  }

  private void understood(Host host, Entry entry) {
    int ofBody =
        entry.body() instanceof Configuration configuration
            ? configuration.level()
            : entry.body() instanceof Write write ? levelOf(write) : 1;
    boolean signed =
        entry.time() != 0 || (entry.body() instanceof Write write && !write.deeds().isEmpty());
    int level = Math.max(ofBody, signed ? Entry.SIGNED : 1);
    Violation.unless(
        level <= host.level,
        "No member is given what it cannot read",
        () -> host + " of level " + host.level + " gets " + entry.gtid() + " of level " + level);
  }

  private int levelOf(Write write) {
    return write.retry() == null ? Author.LEVEL : proposals.get(write.retry()).level();
  }

  /** Null once a loss is expected, since a position may then mean two things. */
  public Ledger.Place place(Gtid gtid) {
    return isOff ? null : ledger.at(gtid);
  }

  /** What users should see at the latest commit. */
  public Model committedModel() {
    return committed.model;
  }

  public void refusedAfter(Gtid after) {
    Violation.unless(
        isOff || !committed.includes(ledger.at(after)),
        "A committed position is never refused",
        after::toString);
  }

  public boolean hasCommitted() {
    return !committedInTerm.isEmpty();
  }

  public void proposed(Proposal proposal) {
    proposals.put(proposal.retry(), proposal);
  }

  public void confirmed(Proposal proposal, WriteOutcome written) {
    if (isOff) {
      return;
    }
    Ledger.Place place = ledger.at(written.version());
    var write = (Write) place.entry.body();
    Violation.unless(
        write.retry().equals(proposal.retry()) && write.results().equals(written.results()),
        "Retries apply once",
        () -> proposal.retry() + " is answered with the result of another write");
    Violation.unless(
        committed.includes(place)
            || write.mutations().stream().allMatch(each -> StoredKeys.isUsers(each.key())),
        "A confirmed renewal or revision is committed",
        place.gtid::toString);
    if (proposal.concern() instanceof WriteConcern.Count count) {
      long holders =
          world.disks.stream()
              .filter(disk -> disk.hasEverSynced(place.gtid))
              .map(MemoryStorage::storageId)
              .distinct()
              .count();
      Violation.unless(
          holders >= count.members(),
          "A confirmed write meets its concern",
          () -> place.gtid + " is on " + holders + " disks");
    } else if (proposal.concern().equals(WriteConcern.MAJORITY)) {
      // With primary completeness, this puts the write in every later primary.
      Violation.unless(
          committed.includes(place),
          "A confirmed majority write is in every later primary",
          () -> place.gtid + " is not committed");
      confirmed = place.depth > confirmed.depth ? place : confirmed;
    }
  }

  public void refused(Proposal proposal) {
    Violation.unless(
        isOff || !attempts.containsKey(proposal.retry()),
        "A refused write is in no log",
        () -> proposal.retry().toString());
  }

  /** The latest write that has been confirmed with majority. */
  public Gtid lastConfirmed() {
    return confirmed.gtid;
  }

  /** Checks a read, which must see at least {@code floor}, against the log. */
  public void read(Host host, ReadConcern concern, Gtid floor, View view) {
    if (isOff) {
      return;
    }
    LogState log = host.storage.log();
    Ledger.Place place = ledger.at(concern == ReadConcern.LOCAL ? log.last() : log.commit());
    Violation.unless(
        place.includes(ledger.at(floor)),
        "A read sees what it must",
        () -> host + " reads " + concern + " at " + place.gtid + ", without " + floor);
    var seen = new TreeMap<Bytes, Row>();
    for (Bytes from = Bytes.EMPTY; from != null; ) {
      var pages = new ArrayList<RowPage>();
      view.scan(new RowPage.Range(from, Bytes.utf8("~"), 2, 1_000), pages::add);
      RowPage page = pages.get(0);
      for (Row row : page.rows()) {
        view.get(row.key(), found -> seen.put(row.key(), row.equals(found) ? row : null));
      }
      from = page.next();
    }
    var expected = new TreeMap<>(DataInvariants.shownOwnRows(place));
    expected.putAll(place.model.rows);
    Violation.unless(
        seen.equals(expected),
        "State equals a replay of the log",
        () -> host + " reads " + seen + ", not " + expected);
    for (Bytes key : StoredKeys.USERS.of(place.data).keySet()) {
      view.get(
          key,
          found ->
              Violation.unless(
                  Objects.equals(found, expected.get(key)),
                  "State equals a replay of the log",
                  () -> host + " gets " + found));
    }
    try (FrozenRows frozen = view.freeze(Revisions.spansOf(DataInvariants.KEYS))) {
      DataInvariants.history(frozen.rows(), place.model);
    }
  }

  /** Every one that has been logged. */
  public Stream<Configuration> configurations() {
    return configurations.stream().map(place -> (Configuration) place.entry.body());
  }

  /** The last committed configuration, and every one that could still follow it. */
  public List<Configuration> possibleConfigurations() {
    var possible = new ArrayList<Configuration>();
    for (Ledger.Place place : configurations) {
      if (committed.includes(place)) {
        possible.clear();
      }
      if (committed.includes(place) || place.includes(committed)) {
        possible.add((Configuration) place.entry.body());
      }
    }
    return possible;
  }
}
