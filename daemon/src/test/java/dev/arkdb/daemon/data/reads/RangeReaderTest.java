package dev.arkdb.daemon.data.reads;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.data.keys.Comparison;
import dev.arkdb.daemon.data.keys.Evaluation;
import dev.arkdb.daemon.data.keys.KnownSettings;
import dev.arkdb.daemon.data.leases.LeaseClock;
import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.ImpliedChanges;
import dev.arkdb.daemon.data.rows.StepSizes;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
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
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What reads cost, in rows, and what a transaction saw. The simulator checks the rest. */
class RangeReaderTest {
  private static final Bytes NAME = Bytes.utf8("c");
  private static final Span ALL = StoredKeys.keysOf(NAME);
  private static final int BLOCK = 100;

  private final TreeMap<Bytes, Row> stored = new TreeMap<>();
  private final KnownSettings settings = new KnownSettings(Rows.in(stored));
  private final LeaseClock clock = new LeaseClock(Rows.in(stored), 1, 0);
  private final KnownCounts counts = new KnownCounts(BLOCK);
  private final List<Row> found = new ArrayList<>();
  private long rowsRead;
  private long entries;

  @BeforeEach
  void beginHistory() {
    write(List.of(new Command.Operation(NAME, new Command.Configure(true, 0L, null), null)));
  }

  @ParameterizedTest
  @ValueSource(ints = {2_000, 20_000})
  void pagingWithNoFixedRevisionIsLinearThoughEachPageCountsTheRest(int keys) {
    fill(keys);
    Span left = ALL;
    for (int page = 0; page < keys / BLOCK; page++) {
      // A key comes and one goes, beyond the part that has been read.
      write(List.of(put("z" + page), delete("z" + (page - 1))));
      RangeReader done = read(RangeQuery.of(left, BLOCK, true), Moment.LATEST);

      assertThat(done.count()).isEqualTo(keys - page * BLOCK + 1);
      left = left.past(found.get(BLOCK - 1).key(), false);
    }
    assertThat(rowsRead).isLessThan(4L * keys);
  }

  @Test
  void aSecondCountCostsTheChangesAndTheEnds() {
    fill(20_000);
    long before = read(RangeQuery.of(ALL, 1, true), Moment.LATEST).moment().revision();
    write(List.of(delete("k00500"), put("k07000x"), put("k09000x")));
    rowsRead = 0;

    assertThat(read(RangeQuery.of(ALL, 1, true), Moment.LATEST).count()).isEqualTo(20_001);
    assertThat(read(RangeQuery.of(ALL.notBelow(key("k05050")), 0, true), Moment.LATEST).count())
        .isEqualTo(14_952);
    assertThat(read(RangeQuery.of(ALL, 1, true), Moment.asked(before)).count()).isEqualTo(20_000);
    assertThat(rowsRead).isLessThan(10L * BLOCK);
  }

  @Test
  void aLargeRangeDeleteLeavesNoCountThatIsWrong() {
    fill(5_000);
    read(RangeQuery.of(ALL, 0, true), Moment.LATEST);
    var gone = new Command.DeleteRange(new Span(key("k01000"), key("k04000")), 10);
    write(List.of(new Command.Operation(Bytes.EMPTY, gone, null)));

    assertThat(read(RangeQuery.of(ALL, 0, true), Moment.LATEST).count()).isEqualTo(2_000);
  }

  @Test
  void eachOperationOfAWriteSeesThoseBeforeIt() {
    write(List.of(put("a"), put("b"), put("c")));
    write(List.of(delete("a"), put("d"), put("b")));
    write(List.of(delete("c"), delete("d")));
    Moment deleted = Moment.seen(2).after(new Moment.Edit(Span.of(key("a")), false));
    Moment added = deleted.after(new Moment.Edit(Span.of(key("d")), true));

    assertThat(keysAt(Moment.seen(2))).containsExactly("a@2", "b@2", "c@2");
    assertThat(keysAt(deleted)).containsExactly("b@2", "c@2");
    assertThat(keysAt(added)).containsExactly("b@2", "c@2", "d@3");
    assertThat(read(RangeQuery.of(ALL, 1, true), added).count()).isEqualTo(3);
  }

  @Test
  void aComparisonOfARangeIsJudgedOverAllItsPages() {
    fill(3_000);
    write(List.of(put("k02999")));
    var once =
        new Comparison(ALL, Comparison.Target.WRITES, Comparison.Relation.EQUAL, Bytes.numbers(1));
    Comparison absent = Comparison.exists(ALL.notBelow(key("z")), false);
    RangeReader now = read(RangeQuery.against(once), Moment.LATEST);

    assertThat(now.upholds(once)).isFalse();
    assertThat(
            read(RangeQuery.against(once), Moment.seen(now.moment().revision() - 1)).upholds(once))
        .isTrue();
    assertThat(read(RangeQuery.against(absent), Moment.LATEST).upholds(absent)).isTrue();
  }

  private List<String> keysAt(Moment moment) {
    read(RangeQuery.of(ALL, RangeQuery.ALL, true), moment);
    return found.stream()
        .map(row -> row.key().toString().substring(2) + "@" + row.stamp().revision())
        .toList();
  }

  private RangeReader read(RangeQuery query, Moment moment) {
    found.clear();
    var reader = new RangeReader(query, moment, 1_000);
    while (!reader.isDone()) {
      reader = reader.next(counting(Rows.in(stored)), counts);
      found.addAll(reader.found());
    }
    return reader;
  }

  private Rows counting(Rows rows) {
    return new Rows() {
      @Override
      public Row get(Bytes key) {
        rowsRead++;
        return rows.get(key);
      }

      @Override
      public void scan(Span span, boolean reverse, Predicate<Row> visitor) {
        rows.scan(span, reverse, row -> ++rowsRead > 0 && visitor.test(row));
      }
    };
  }

  private void fill(int keys) {
    for (int first = 0; first < keys; first += 500) {
      write(IntStream.range(first, first + 500).mapToObj(i -> put("k%05d".formatted(i))).toList());
    }
  }

  private void write(List<Command.Operation> operations) {
    var gtid = new Gtid(1, ++entries);
    Supplier<Draft> draft =
        () -> new Draft(Rows.in(stored), ImpliedChanges.NONE, gtid, Release.LEVEL, StepSizes.USUAL);
    Write write = Evaluation.of(new Command(operations), null, draft, settings, clock);
    assertThat(write.rejection()).isNull();
    for (Update update : Update.of(List.of(new Entry(gtid, write)))) {
      update.span().of(stored).clear();
      stored.compute(update.key(), (key, old) -> update.row());
      settings.note(update);
    }
  }

  private static Bytes key(String key) {
    return Bytes.utf8("c\0" + key);
  }

  private static Command.Operation put(String key) {
    return new Command.Operation(key(key), new Command.Put(Bytes.EMPTY), null);
  }

  private static Command.Operation delete(String key) {
    return new Command.Operation(key(key), new Command.Delete(), null);
  }
}
