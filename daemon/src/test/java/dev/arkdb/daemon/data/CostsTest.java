package dev.arkdb.daemon.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.daemon.data.history.ChangePage;
import dev.arkdb.daemon.data.history.PastRows;
import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.history.SweepSchedule;
import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.data.keys.Evaluation;
import dev.arkdb.daemon.data.keys.KnownSettings;
import dev.arkdb.daemon.data.keys.Settler;
import dev.arkdb.daemon.data.leases.LeaseClock;
import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.ImpliedChanges;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.Postponed;
import dev.arkdb.daemon.data.rows.StepSizes;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What large leases, ranges and histories cost, in rows read and in what is logged. */
class CostsTest {
  private static final Bytes HISTORY = Bytes.utf8("h");
  private static final Span KEYS = StoredKeys.keysOf(HISTORY);
  private static final long LEASE = 7;

  private final TreeMap<Bytes, Row> stored = new TreeMap<>();
  private final Rows counted =
      new Rows() {
        @Override
        public Row get(Bytes key) {
          rowsRead++;
          return stored.get(key);
        }

        @Override
        public void scan(Span span, boolean reverse, Predicate<Row> visitor) {
          Rows.in(stored).scan(span, reverse, row -> ++rowsRead > 0 && visitor.test(row));
        }
      };
  private final KnownSettings settings = new KnownSettings(counted);
  private final LeaseClock clock = new LeaseClock(counted, 1, 0);
  private final SweepSchedule sweeps = new SweepSchedule(0);
  private int level = ImpliedChanges.LEVEL;
  private long rowsRead;
  private long entries;

  private ImpliedChanges implied() {
    return ImpliedChanges.of(stored.get(StoredKeys.IMPLIED));
  }

  private Rows rows() {
    return implied().over(counted);
  }

  private Draft draft() {
    return new Draft(counted, implied(), new Gtid(1, entries + 1), level, StepSizes.USUAL);
  }

  private void log(List<Write.Mutation> mutations) {
    var gtid = new Gtid(1, ++entries);
    assertThat(mutations.stream().mapToLong(Write.Mutation::weight).sum())
        .isLessThan(Limits.ENTRY_WEIGHT);
    for (Write.Mutation mutation : mutations) {
      Update update = mutation.at(gtid);
      update.span().of(stored).clear();
      stored.compute(update.key(), (key, old) -> update.row());
      settings.note(update);
      sweeps.note(update, 0);
    }
  }

  private Write write(Stream<Command.Operation> operations) {
    var command = new Command(operations.toList());
    while (true) {
      try {
        Write write = Evaluation.of(command, null, this::draft, settings, clock);
        assertThat(write.rejection()).isNull();
        log(write.mutations());
        return write;
      } catch (Postponed e) {
        if (e.rows.isEmpty()) {
          throw e;
        }
        Draft first = draft();
        new Settler(first).settle(e.rows);
        log(first.mutations());
      }
    }
  }

  private Write write(String key, Command.Action action) {
    return write(Stream.of(on(key, action)));
  }

  private static Command.Operation on(String key, Command.Action action) {
    return new Command.Operation(Bytes.utf8(key), action, null);
  }

  private static Command.Action deleting(String prefix) {
    return new Command.DeleteRange(Span.prefixed(Bytes.utf8(prefix)), Limits.LISTED_DELETES);
  }

  private static Command.Action putting(int bytes) {
    return new Command.Put(Bytes.wrap(new byte[bytes]));
  }

  private void each(String prefix, int keys, Command.Action action) {
    for (int from = 0; from < keys; from += 1_000) {
      write(
          IntStream.range(from, Math.min(keys, from + 1_000))
              .mapToObj(i -> on(prefix + (1_000_000 + i), action)));
    }
  }

  private void beginHistory() {
    write("h", new Command.Configure(true, 0L, null));
  }

  private long latest() {
    return Revisions.of(rows(), HISTORY).latest();
  }

  private void doChores() {
    while (true) {
      Draft draft = draft();
      if (implied().deletions().isEmpty()) {
        sweeps.sweep(draft, 0);
      } else {
        new Settler(draft).step();
      }
      if (draft.mutations().isEmpty()) {
        return;
      }
      log(draft.mutations());
    }
  }

  private long rowsReadBy(Runnable work) {
    long before = rowsRead;
    work.run();
    return rowsRead - before;
  }

  private int changesOf(long revision) {
    int changes = 0;
    var page = new ChangePage(List.of(), revision, Bytes.EMPTY);
    while (page.nextRevision() == revision) {
      page = ChangePage.read(rows(), KEYS, revision, page.nextKey(), revision, Limits.PAGE_ITEMS);
      changes += page.changes().size();
    }
    return changes;
  }

  @ParameterizedTest
  @CsvSource({"12, 900, 0", "128, 900, 0", "3, 900, 1400000"})
  void rangeDeletesThatAreTooManyToListAreLoggedAsRanges(int prefixes, int keys, int beside) {
    beginHistory();
    IntStream.range(0, prefixes).forEach(i -> each("h\0" + i + "/", keys, putting(1)));

    Write write =
        write(
            Stream.concat(
                IntStream.range(0, prefixes).mapToObj(i -> on("", deleting("h\0" + i + "/"))),
                Stream.of(on("h\0large", putting(beside)))));

    assertThat(write.mutations()).hasSizeLessThan(2 * prefixes + 5);
    assertThat(KEYS.of(stored)).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(ints = {5_000, 50_000})
  void aLargeLeaseEndsInOneSmallEntryAndLeavesNothingBehind(int keys) {
    beginHistory();
    write("", new Command.Grant(LEASE, 1_000));
    each("h\0", keys, new Command.Put(Bytes.EMPTY, LEASE));
    long end = latest() + 1;

    assertThat(rowsReadBy(() -> write("", new Command.Revoke(LEASE)))).isLessThan(20);

    assertThat(rows().first(KEYS, false)).isNull();
    assertThat(rowsReadBy(() -> assertThat(changesOf(end)).isEqualTo(keys))).isLessThan(10L * keys);
    assertThat(rowsReadBy(this::doChores)).isLessThan(10L * keys);
    assertThat(changesOf(end)).isEqualTo(keys);
    write("h", new Command.Raise(end + 1));
    assertThat(rowsReadBy(this::doChores)).isLessThan(2L * keys);
    assertThat(stored).as("the clock, the count, the settings and the revisions").hasSize(4);
  }

  @Test
  void aLargeRangeDeleteLeavesTheKeysOfAnEndedLeaseToItsOwnRevision() {
    beginHistory();
    write("", new Command.Grant(LEASE, 1_000));
    each("h\0leased", 5_000, new Command.Put(Bytes.EMPTY, LEASE));
    each("h\0kept", 2_000, putting(1));
    write("", new Command.Revoke(LEASE));

    write("", deleting("h\0"));
    doChores();

    assertThat(changesOf(latest() - 1)).isEqualTo(5_000);
    assertThat(changesOf(latest())).isEqualTo(2_000);
  }

  @Test
  void aSweepDoesNotPassARevisionWhoseDeletionIsPending() {
    each("h\0", 2_000, putting(1));
    beginHistory();
    write("", deleting("h\0"));
    write("h", new Command.Raise(latest() + 1));

    // This is the order in which a disk that is short of room has it done.
    Draft early = draft();
    sweeps.sweep(early, 0);
    log(early.mutations());
    doChores();

    assertThat(stored).as("the settings, the revisions and the base").hasSize(3);
  }

  @Test
  void aWriteThatWouldPassManyHiddenRowsWaitsUntilTheyAreGone() {
    write("", new Command.Grant(LEASE, 1_000));
    each("h\0", Limits.ROWS_READ + 1, new Command.Put(Bytes.EMPTY, LEASE));
    write("", new Command.Revoke(LEASE));

    assertThatThrownBy(() -> write("", deleting("h\0"))).hasMessageContaining("Try again");
    doChores();
    assertThat(write("", deleting("h\0")).results().get(0).existed()).isFalse();
  }

  @Test
  void historyBeginsWithoutReadingItsKeysAndKeepsTheLargestOfThem() {
    each("h\0", 20_000, putting(1));
    each("h\0large", 1, putting(1_500_000));

    assertThat(rowsReadBy(this::beginHistory)).isLessThan(20);
    each("h\0large", 1, putting(1_500_001));
    write("", deleting("h\0"));
    doChores();

    assertThat(changesOf(2)).isEqualTo(20_001);
    assertThat(changesOf(4)).isEqualTo(20_001);
    assertThat(new PastRows(rows(), HISTORY, 2).first(KEYS, true).value().size())
        .isEqualTo(1_500_000);
  }

  @Test
  void theOldLimitsHoldWhileAMemberCouldNotReadMore() {
    level = ImpliedChanges.LEVEL - 1;
    write("", new Command.Grant(LEASE, 1_000));
    each("h\0", 4_000, new Command.Put(Bytes.EMPTY, LEASE));

    assertThatThrownBy(() -> write("h\0more", new Command.Put(Bytes.EMPTY, LEASE)))
        .hasMessageContaining("Until the set is upgraded, a lease holds at most 4000 keys");
    assertThatThrownBy(this::beginHistory).hasMessageContaining("Until the set is upgraded");
  }

  @ParameterizedTest
  @CsvSource({"20, false", "200, false", "20, true", "200, true"})
  void compactionIsLinearInPrefixDeletes(int times, boolean freshKeys) {
    beginHistory();
    for (int i = 0; i < times; i++) {
      each("h\0p/" + (freshKeys ? i : 0), 1_100, putting(1));
      write("", deleting("h\0p/"));
    }
    write("h", new Command.Raise(latest() + 1));
    long before = entries;

    assertThat(rowsReadBy(this::doChores)).isLessThan(2L * times * 1_100);

    assertThat(entries - before).isLessThan(times + 10);
    assertThat(stored).as("the settings and the revisions").hasSize(2);
  }

  @ParameterizedTest
  @CsvSource({"2000, false", "20000, false", "2000, true", "20000, true"})
  void aReadOfTheRecentPastDoesNotWalkDeletedKeys(int dead, boolean reverse) {
    beginHistory();
    each("h\0dead", dead, putting(1));
    each("h\0dead", dead, new Command.Delete());
    write(Stream.of(on("h\0a", putting(1)), on("h\0z", putting(1))));
    long revision = latest();
    write(
        Stream.of(
            on("h\0a", new Command.Delete()), on("h\0z", putting(2)), on("h\0m", putting(2))));
    var seen = new ArrayList<Row>();

    assertThat(
            rowsReadBy(
                () -> new PastRows(rows(), HISTORY, revision).scan(KEYS, reverse, seen::add)))
        .isLessThan(50);

    assertThat(seen).hasSize(2).allMatch(row -> row.stamp().revision() == revision);
  }

  @Test
  void aReadOfTheRecentPastDoesNotLoadEveryRangeDelete() {
    beginHistory();
    write("h\0kept", putting(1));
    for (int i = 0; i < 2_000; i++) {
      each("h\0p/", 2, putting(1));
      write("", new Command.DeleteRange(Span.prefixed(Bytes.utf8("h\0p/")), 1));
    }
    long revision = latest();
    write("h\0kept", putting(2));
    var past = new PastRows(rows(), HISTORY, revision);

    assertThat(rowsReadBy(() -> assertThat(past.first(KEYS, true).value().size()).isEqualTo(1)))
        .isLessThan(50);
    assertThat(
            rowsReadBy(
                () -> assertThat(past.get(Bytes.utf8("h\0kept")).value().size()).isEqualTo(1)))
        .isLessThan(5);
  }
}
