package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.RolledBackWrite;
import dev.arkdb.daemon.log.Change;
import dev.arkdb.daemon.log.Gtid;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class OplogTest {
  /** The oplog of the rig's store holds about 32 of these. */
  private static final String VALUE = "v".repeat(1000);

  private final Rig rig = new Rig();

  private void write(int entries) {
    for (int i = 0; i < entries; i++) {
      rig.put("k", VALUE);
    }
  }

  @Test
  void itIsTrimmedToItsSize() {
    write(20);
    assertThat(rig.store.base()).isEqualTo(Gtid.ZERO);

    write(200);
    assertThat(Entries.allCommitted(rig.store)).hasSizeBetween(32, 42);
  }

  @Test
  void retainedEntriesAreSparedUpToTwiceTheSize() {
    write(10);
    rig.store.retainAfter(new Gtid(0, 10));

    write(55);
    assertThat(rig.store.base()).isLessThanOrEqualTo(new Gtid(0, 10));
    write(200);
    assertThat(Entries.allCommitted(rig.store)).hasSizeBetween(56, 69);

    rig.store.retainAfter(null);
    rig.idle();
    assertThat(Entries.allCommitted(rig.store)).hasSizeBetween(32, 42);
  }

  @Test
  void aBatchFitsItsWeightButHasAtLeastOneEntry() {
    write(30);
    int weight = rig.store.committedAfter(Gtid.ZERO, 1).get(0).weight();

    for (int after = 0; after <= 30; after++) {
      assertThat(rig.store.committedAfter(new Gtid(0, after), 6 * weight - 1))
          .extracting(entry -> entry.gtid().opid())
          .isEqualTo(LongStream.rangeClosed(after + 1, Math.min(30, after + 5)).boxed().toList());
    }
  }

  @Test
  void recentFindsAPositionSoManyBytesBack() {
    write(100);

    assertThat(rig.store.recent(10_000).opid()).isBetween(85L, 91L);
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
    assertThat(Entries.allRolledBack(rig.store)).hasSize(11).isSorted();
  }
}
