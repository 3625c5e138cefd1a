package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.RolledBackWrite;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.storage.rig.Entries;
import dev.arkdb.daemon.storage.rig.SimulatedDisk;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class OplogTest {
  /** The oplog of the rig's store holds about 96 of these. */
  private static final String VALUE = "v".repeat(1000);

  private final Rig rig = new Rig();

  private void write(int entries) {
    for (int i = 0; i < entries; i++) {
      rig.put("k", VALUE);
    }
  }

  private long oplogFileBytes() {
    return rig.files("oplog").stream().mapToLong(name -> rig.disk.contents(name).length).sum();
  }

  @Test
  void itIsTrimmedToItsSize() {
    write(40);
    assertThat(rig.store.base()).isEqualTo(Gtid.ZERO);

    write(400);
    rig.idle(6);

    // So small a file is up to half padding.
    assertThat(rig.allCommitted()).hasSizeBetween(48, 110);
    assertThat(oplogFileBytes()).isLessThan(Rig.SMALL.oplogBytes() * 5 / 4);
  }

  @Test
  void retainedEntriesAreSparedUpToTwiceTheSize() {
    write(10);
    rig.store.retainAfter(new Gtid(0, 10));

    write(80);
    assertThat(rig.store.base()).isLessThanOrEqualTo(new Gtid(0, 10));
    write(400);
    int spared = rig.allCommitted().size();
    assertThat(spared).isBetween(80, 200);

    rig.store.retainAfter(null);
    rig.idle();
    assertThat(rig.allCommitted()).hasSizeBetween(48, spared * 2 / 3);
  }

  @Test
  void aTrimmedFileStaysUntilTheRowsAreFlushed() {
    var never = new StoreSizes(32 << 10, 32 << 10, 64 << 20, 1 << 20);
    var unflushed = new Rig(new SimulatedDisk(), 1, never);
    for (int i = 0; i < 200; i++) {
      unflushed.put("k" + i, VALUE);
      unflushed.tick(Duration.ofMillis(100));
    }
    int files = unflushed.files("oplog").size();

    assertThat(unflushed.store.base().opid()).isGreaterThan(150);
    assertThat(unflushed.afterPowerCut(1).allRows()).hasSize(200);
    unflushed.idle(6);
    assertThat(unflushed.files("oplog")).hasSizeLessThan(files / 4);
    assertThat(unflushed.afterPowerCut(2).allRows()).hasSize(200);
  }

  @Test
  void entriesThatChangeNoRowAreNotKeptForEver() {
    for (int i = 0; i < 1000; i++) {
      var results = Collections.nCopies(200, new Write.Result(true, i));
      var nothing = new Write(List.of(), null, results, null);
      rig.store.save(new Change.Append(new Entry(rig.store.log().last().next(), nothing)));
      rig.commit();
      rig.runWorkers();
      rig.tick(Duration.ofMillis(200));
    }

    assertThat(oplogFileBytes()).isLessThan(3 * Rig.SMALL.oplogBytes());
  }

  @Test
  void aFileStaysForAReadThatIsUnderWay() {
    write(60);
    var batches = new ArrayList<List<Entry>>();
    rig.store.fetchCommitted(Gtid.ZERO, 1, batches::add);

    for (int i = 0; i < 300; i++) {
      rig.append("k", VALUE);
      rig.commit();
      rig.idle("read-0");
    }
    assertThat(batches).isEmpty();
    rig.runWorkers();

    assertThat(batches).containsExactly(List.of(Entries.put(new Gtid(0, 1), "k", VALUE)));
  }

  @Test
  void anEntryOfAnySizeReadsBackFromItsFile() {
    var roomy = new Rig(new SimulatedDisk(), 1, new StoreSizes(1 << 30, 8 << 20, 8 << 20, 1));
    var written = new ArrayList<Entry>();
    for (int size : new int[] {0, 127, 4088, 32 << 10, 1, 3 << 20, 64 << 10, 2}) {
      written.add(Entries.put(new Gtid(0, written.size() + 1), "k", "x".repeat(size)));
      roomy.put("k", "x".repeat(size));
    }
    roomy.store.close();

    assertThat(roomy.afterPowerCut(1).allCommitted().equals(written)).isTrue();
  }

  @Test
  void theRowsAreSmallerThanTheLogOnlyAfterOverwritesOrDeletes() {
    var roomy = new StoreSizes(1 << 30, 32 << 10, 64 << 10, 1 << 20);
    for (boolean overwrites : new boolean[] {false, true}) {
      var member = new Rig(new SimulatedDisk(), 1, roomy);
      IntStream.range(0, 60).forEach(i -> member.put(overwrites ? "k" : "k" + i, VALUE + VALUE));
      member.idle();

      assertThat(member.store.rowsAreSmallerThanLog(new Gtid(0, 30))).isEqualTo(overwrites);
      assertThat(member.store.rowsAreSmallerThanLog(Gtid.ZERO)).isFalse();
    }
  }

  @Test
  void theOldestRollbackFilesAreDeletedButNeverThoseOfTheLatestRollback() {
    var rollbacks = new Rollbacks(rig.disk);
    String value = "x".repeat(1 << 20);
    for (int term = 1; term <= 2; term++) {
      long of = term;
      rollbacks.keep(
          LongStream.rangeClosed(1, term == 1 ? 33 : 5)
              .mapToObj(opid -> Entries.put(new Gtid(of, opid), "c\0k", value)),
          Gtid.ZERO);
      assertThat(rollbacks.names()).hasSize(term == 1 ? 33 : 31);
    }

    assertThat(rig.allRolledBack()).startsWith(new Gtid(1, 8)).endsWith(new Gtid(2, 5));
  }

  @Test
  void aBatchFitsItsWeightButHasAtLeastOneEntry() {
    write(20);
    int weight = rig.store.committedAfter(Gtid.ZERO, 1).get(0).weight();

    for (int after = 0; after <= 20; after++) {
      assertThat(rig.store.committedAfter(new Gtid(0, after), 6 * weight - 1))
          .extracting(entry -> entry.gtid().opid())
          .isEqualTo(LongStream.rangeClosed(after + 1, Math.min(20, after + 5)).boxed().toList());
    }
  }

  @Test
  void recentFindsAPositionSoManyBytesBack() {
    write(100);

    assertThat(rig.store.recent(10_000).opid()).isBetween(76L, 91L);
    assertThat(rig.store.recent(1 << 30)).isEqualTo(rig.store.base());
  }

  @Test
  void rolledBackWritesAreListedAsOperationsThatCanBeWrittenBack() {
    rig.append("orders\0a\0b", "1");
    rig.append("orders\0c", null);
    rig.store.save(new Change.TruncateAfter(Gtid.ZERO));
    assertThat(rig.store.rollbacks("").getWritesList())
        .as("written by the caller's thread")
        .isEmpty();
    rig.runWorkers();

    var operation = Operation.newBuilder().setCollection("orders");
    assertThat(rig.store.rollbacks("").getWritesList())
        .flatExtracting(RolledBackWrite::getOperationsList)
        .containsExactly(
            operation
                .setKey(ByteString.copyFromUtf8("a\0b"))
                .setPut(ByteString.copyFromUtf8("1"))
                .build(),
            operation
                .setKey(ByteString.copyFromUtf8("c"))
                .setDelete(Operation.Delete.getDefaultInstance())
                .build());
  }

  @Test
  void aLargeRollbackIsListedInPagesThatFitAMessage() {
    for (int i = 0; i < 12; i++) {
      rig.append("c\0" + i, "x".repeat(500_000));
    }
    rig.store.save(new Change.TruncateAfter(new Gtid(0, 1)));
    rig.runWorkers();

    assertThat(rig.store.rollbacks("").getSerializedSize()).isLessThan(2 << 20);
    assertThat(rig.allRolledBack()).hasSize(11).isSorted();
  }
}
