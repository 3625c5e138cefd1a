package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.consensus.contract.Proposal;
import dev.arkdb.daemon.data.history.ChangePage;
import dev.arkdb.daemon.data.history.PastRows;
import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.data.keys.Comparison;
import dev.arkdb.daemon.data.leases.Lease;
import dev.arkdb.daemon.data.rows.ImpliedChanges;
import dev.arkdb.daemon.data.rows.StepSizes;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Rows;
import dev.arkdb.daemon.simulation.actors.Commands;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What must hold of the data that each entry leads to, by the {@link Model}. */
public final class DataInvariants {
  /** The fastest that a host's clock runs. */
  static final double FASTEST_CLOCK = 1.25;

  private static final Bytes HISTORY = Bytes.utf8(Model.HISTORY);
  static final Span KEYS = StoredKeys.keysOf(HISTORY);

  private DataInvariants() {}

  /** Gives the place its model. The proposal is null for a write of the primary's own. */
  static void written(Ledger.Place place, Write write, Proposal proposal, StepSizes sizes) {
    Write.Reason reason = write.rejection() == null ? null : write.rejection().reason();
    if (proposal == null) {
      chore(place);
    } else if (reason == Write.Reason.READS_TOO_MUCH) {
      Violation.unless(
          mayRead(proposal.command(), false) > sizes.rowsRead(),
          "Range deletes are not refused",
          () -> proposal.command().toString());
    } else {
      Model.Verdict verdict =
          place.parent.model.apply(proposal.command(), place.gtid, place.served);
      place.model = verdict.after();
      boolean mayNotCount = mayRead(proposal.command(), true) > sizes.rowsRead();
      Violation.unless(
          reason == verdict.reason() && agree(write.results(), verdict.results(), mayNotCount),
          "A write does what it says",
          () -> proposal.command() + " gives " + reason + write.results() + ", not " + verdict);
    }
    var users = new TreeMap<Bytes, Row>();
    shown(place.data).scan(StoredKeys.USERS, false, row -> users.put(row.key(), row) == null);
    ties(place);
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

  /** The stored rows as a view would show them. */
  public static Rows shown(NavigableMap<Bytes, Row> stored) {
    return ImpliedChanges.of(stored.get(StoredKeys.IMPLIED)).over(Rows.in(stored));
  }

  static SortedMap<Bytes, Row> shownOwnRows(Ledger.Place place) {
    var own = new TreeMap<Bytes, Row>();
    shown(place.data).scan(StoredKeys.OWN, false, row -> own.put(row.key(), row) == null);
    return own;
  }

  /** The most rows that a command's ranges can look at, with or without listing its deletes. */
  private static int mayRead(Command command, boolean listing) {
    int rows = 0;
    for (Comparison comparison : command.comparisons()) {
      rows += comparison.isOfOneKey() ? 0 : Commands.KEYS.size();
    }
    for (List<Command.Operation> branch : List.of(command.operations(), command.otherwise())) {
      for (Command.Operation operation : branch) {
        if (operation.action() instanceof Command.Nested nested) {
          rows += mayRead(nested.command(), listing);
        } else if (operation.action() instanceof Command.Scan scan) {
          rows += scan.range().maxRows() + 1;
        } else if (operation.action() instanceof Command.DeleteRange delete) {
          boolean oneKey = delete.span().equals(Span.of(delete.span().from()));
          rows += listing ? delete.listed() + 1 : oneKey ? 1 : 0;
        } else if (operation.action() instanceof Command.Revoke) {
          // Each later range may pass the keys that it hides.
          rows += Commands.KEYS.size() * (command.allOperations().size() - 1);
        }
      }
    }
    return rows;
  }

  /** A range delete that is logged as a range does not count its keys. */
  private static boolean agree(
      List<Write.Result> given, List<Write.Result> expected, boolean mayNotCount) {
    return given.size() == expected.size()
        && IntStream.range(0, given.size())
            .allMatch(
                i ->
                    given.get(i).equals(expected.get(i))
                        || (mayNotCount
                            && expected.get(i).existed()
                            && given
                                .get(i)
                                .equals(
                                    new Write.Result(
                                        true, -1, expected.get(i).revision(), List.of(), false))));
  }

  /** Each lease lists its keys and counts its ties, and no tie outlasts the end of its lease. */
  private static void ties(Ledger.Place place) {
    Rows rows = shown(place.data);
    for (long id = 1; id <= Commands.LEASES; id++) {
      Lease lease = Lease.of(rows, id);
      long wanted = id;
      var ties = new ArrayList<Row>();
      rows.scan(StoredKeys.ties(id, Span.ALL), false, ties::add);
      List<Bytes> own =
          place.model.rows.values().stream()
              .filter(row -> row.stamp().lease() == wanted)
              .map(Row::key)
              .toList();
      Violation.unless(
          lease == null
              ? ties.isEmpty()
              : lease.keys() == ties.size() && lease.keysFrom(rows, Bytes.EMPTY).keys().equals(own),
          "A lease knows its keys",
          () -> lease + " has " + ties + " for " + own);
    }
  }

  /** A member of the last release would show hidden rows, and misread the sweep's place. */
  static void readableAt(int level, Ledger.Place place) {
    Revisions revisions = Revisions.of(Rows.in(place.data), HISTORY);
    Violation.unless(
        level >= ImpliedChanges.LEVEL
            || (!place.data.containsKey(StoredKeys.IMPLIED)
                && (revisions == null || revisions.swept() == revisions.sweeping())),
        "No member is given what it cannot read",
        () -> place.gtid + " is above level " + level);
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
    } else if (revisions != null
        && !revisions.equals(Revisions.of(Rows.in(place.parent.data), HISTORY))
        && revisions.latest() == place.model.past.size()) {
      // A sweep is over too soon for clients' reads to meet each of its steps.
      spared(shown(place.data), place.model);
    }
  }

  /** Reads every revision that is left, and every change. */
  public static void history(Rows rows, Model model) {
    if (model.past.isEmpty()) {
      return;
    }
    var expected = new ArrayList<List<Object>>();
    for (long revision = model.oldest; revision <= model.past.size(); revision++) {
      NavigableMap<Bytes, Row> then = model.past.get((int) revision - 1);
      var past = new PastRows(rows, HISTORY, revision);
      boolean reverse = revision % 2 == 0;
      var seen = new ArrayList<Row>();
      past.scan(KEYS, reverse, seen::add);
      var fresh = new PastRows(rows, HISTORY, revision);
      for (String name : Commands.KEYS) {
        Bytes key = KEYS.from().plus(Bytes.utf8(name));
        Row found = fresh.get(key);
        Violation.unless(
            Objects.equals(found, then.get(key)),
            "The past stays as it was",
            () -> found + " is not in " + then);
      }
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
    if (model.oldest == 1 || Revisions.of(rows, HISTORY).sweeping() < model.oldest) {
      return;
    }
    var old = new ArrayList<Row>();
    rows.scan(StoredKeys.versions(KEYS), false, old::add);
    NavigableMap<Bytes, Row> lasted = model.past.get((int) model.oldest - 2);
    old.removeIf(
        version -> {
          Row row = lasted.get(StoredKeys.keyOfVersion(version.key()));
          long revision = version.stamp().revision();
          return revision >= model.oldest || (row != null && row.stamp().revision() == revision);
        });
    rows.scan(StoredKeys.records(HISTORY, 0, model.oldest - 1), false, old::add);
    rows.scan(
        StoredKeys.rangeDeletions(HISTORY)
            .below(StoredKeys.rangeDeletion(HISTORY, model.oldest, 0)),
        false,
        old::add);
    rows.scan(
        StoredKeys.settledKeys(HISTORY)
            .below(StoredKeys.settledKey(HISTORY, model.oldest, Bytes.EMPTY)),
        false,
        old::add);
    Violation.unless(
        old.isEmpty(),
        "Compaction leaves nothing behind",
        () -> old + " before revision " + model.oldest);
  }
}
