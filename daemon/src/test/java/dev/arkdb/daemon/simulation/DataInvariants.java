package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.consensus.contract.Proposal;
import dev.arkdb.daemon.data.history.ChangePage;
import dev.arkdb.daemon.data.history.PastRows;
import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.leases.Lease;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Rows;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Write;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** What must hold of the data that each entry leads to, by the {@link Model}. */
final class DataInvariants {
  /** The fastest that a host's clock runs. */
  static final double FASTEST_CLOCK = 1.25;

  private static final Bytes HISTORY = Bytes.utf8(Model.HISTORY);
  private static final Span KEYS = StoredKeys.keysOf(HISTORY);

  private DataInvariants() {}

  /** Gives the place its model. The proposal is null for a write of the primary's own. */
  static void written(Ledger.Place place, Write write, Proposal proposal) {
    if (proposal == null) {
      chore(place);
    } else {
      Model.Verdict verdict =
          place.parent.model.apply(proposal.command(), place.gtid, place.served);
      place.model = verdict.after();
      Write.Reason reason = write.rejection() == null ? null : write.rejection().reason();
      Violation.unless(
          reason == verdict.reason() && write.results().equals(verdict.results()),
          "A write does what it says",
          () -> proposal.command() + " gives " + reason + write.results() + ", not " + verdict);
    }
    SortedMap<Bytes, Row> users = StoredKeys.USERS.of(place.data);
    Violation.unless(
        users.equals(place.model.rows) && leases(place).equals(place.model.leases.keySet()),
        "State equals a replay of the log",
        () ->
            place.gtid
                + " gives "
                + users
                + leases(place)
                + ", not "
                + place.model.rows
                + place.model.leases);
    Revisions revisions = Revisions.of(Rows.in(place.data), HISTORY);
    Violation.unless(
        (revisions == null ? 0 : revisions.latest()) == place.model.past.size()
            && (revisions == null ? 0 : revisions.oldest()) == place.model.oldest,
        "Revisions have no gaps",
        () -> place.gtid + " gives " + revisions + ", not " + place.model.past.size());
  }

  private static Set<Long> leases(Ledger.Place place) {
    return Lease.ROWS.of(place.data).values().stream()
        .map(row -> Lease.decode(row).id())
        .collect(Collectors.toSet());
  }

  private static void chore(Ledger.Place place) {
    Set<Long> left = leases(place);
    place.parent.model.leases.forEach(
        (id, held) -> {
          if (!left.contains(id)) {
            long waited = place.served - held.renewedAt();
            Violation.unless(
                waited * FASTEST_CLOCK >= held.ttlMillis() * Timeline.MILLISECOND,
                "A lease has its time",
                () ->
                    "lease "
                        + id
                        + " of "
                        + held.ttlMillis()
                        + " ms ends after "
                        + waited
                        + " ns of service");
            place.model = place.model.expiring(id, place.gtid);
          }
        });
    Revisions revisions = Revisions.of(Rows.in(place.data), HISTORY);
    if (revisions != null && revisions.oldest() > place.model.oldest) {
      place.model = place.model.keepingFrom(revisions.oldest(), place.gtid);
    }
  }

  /** Reads every revision that is left, and every change. */
  static void history(Rows rows, Model model) {
    if (model.past.isEmpty()) {
      return;
    }
    var expected = new ArrayList<List<Object>>();
    for (long revision = model.oldest; revision <= model.past.size(); revision++) {
      NavigableMap<Bytes, Row> then = model.past.get((int) revision - 1);
      var past = new PastRows(rows, HISTORY, revision);
      boolean reverse = revision % 2 == 0;
      var seen = new ArrayList<Row>();
      past.scan(KEYS, reverse, row -> seen.add(row) && row.equals(past.get(row.key())));
      long at = revision;
      Violation.unless(
          seen.equals(List.copyOf((reverse ? then.descendingMap() : then).values())),
          "The past stays as it was",
          () -> "revision " + at + " reads " + seen + ", not " + then);
      NavigableMap<Bytes, Row> before = revision == 1 ? then : model.past.get((int) revision - 2);
      var keys = new TreeSet<>(then.keySet());
      keys.addAll(before.keySet());
      keys.stream()
          .filter(key -> !Objects.equals(then.get(key), before.get(key)))
          .forEach(key -> expected.add(Arrays.asList(at, then.get(key), before.get(key))));
    }
    List<List<Object>> changes = changes(rows, model);
    Violation.unless(
        changes.equals(expected),
        "The past stays as it was",
        () -> "changes " + changes + ", not " + expected);
    leftovers(rows, model);
    spared(rows, model);
  }

  /** A reader that has begun with a revision may finish, until the sweep has passed it. */
  private static void spared(Rows rows, Model model) {
    for (long revision = Revisions.of(rows, HISTORY).swept(); revision < model.oldest; revision++) {
      var seen = new ArrayList<Row>();
      new PastRows(rows, HISTORY, revision).scan(KEYS, false, seen::add);
      long at = revision;
      Violation.unless(
          seen.equals(List.copyOf(model.past.get((int) revision - 1).values())),
          "The past stays as it was",
          () -> "compacted revision " + at + " reads " + seen);
    }
  }

  /** By revision, and then by key. */
  private static List<List<Object>> changes(Rows rows, Model model) {
    var changes = new ArrayList<ChangePage.KeyEvent>();
    var page = new ChangePage(List.of(), model.oldest, Bytes.EMPTY);
    while (page.nextRevision() <= model.past.size()) {
      page = ChangePage.read(rows, KEYS, page.nextRevision(), page.nextKey(), model.past.size(), 2);
      changes.addAll(page.changes());
    }
    return changes.stream()
        .sorted(
            Comparator.comparingLong(ChangePage.KeyEvent::revision)
                .thenComparing(ChangePage.KeyEvent::key))
        .map(each -> Arrays.<Object>asList(each.revision(), each.row(), each.previous()))
        .toList();
  }

  /** Of the versions before the oldest revision, only those that lasted until it may be left. */
  private static void leftovers(Rows rows, Model model) {
    if (model.oldest == 1 || Revisions.of(rows, HISTORY).swept() < model.oldest) {
      return;
    }
    var old = new ArrayList<Row>();
    rows.scan(StoredKeys.versions(KEYS), false, old::add);
    old.removeIf(row -> row.stamp().revision() >= model.oldest);
    Violation.unless(
        old.size() == model.past.get((int) model.oldest - 2).size(),
        "Compaction leaves nothing behind",
        () -> old + " before revision " + model.oldest);
  }
}
