package dev.arkdb.daemon.storage;

import static dev.arkdb.daemon.storage.Backups.restore;
import static dev.arkdb.daemon.storage.rig.Faults.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.client.transport.KeyLimits;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.storage.backup.BackupFile;
import dev.arkdb.daemon.storage.disk.StorageException.Kind;
import dev.arkdb.daemon.storage.rig.Entries;
import dev.arkdb.daemon.storage.rig.SimulatedDisk;
import dev.arkdb.daemon.wire.WireBackupPart;
import dev.arkdb.daemon.wire.WireBackupRequest;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class BackupTest {
  private static final StoreSizes ROOMY = new StoreSizes(8 << 20, 1 << 20, 4 << 20, 1 << 20);

  private final SplittableRandom random = new SplittableRandom(3);
  private final Rig rig = new Rig(new SimulatedDisk(), 1, ROOMY);

  private void found() {
    rig.store.save(new Change.Append(Entries.configuration(new Gtid(0, 1), 42)));
    rig.store.save(new Change.Append(new Entry(new Gtid(3, 0), new Entry.NoOp())));
    rig.put("c\0first", "1");
  }

  private void churn(int writes) {
    for (int i = 0; i < writes; i++) {
      rig.put("c\0" + random.nextInt(400), i % 5 == 4 ? null : "v".repeat(random.nextInt(20_000)));
    }
  }

  private byte[] backUp(Runnable betweenParts) throws IOException {
    return Backups.take(rig, betweenParts);
  }

  @Test
  void aBackupTakenUnderWritesRestoresTheStateAtOnePosition() throws IOException {
    found();
    churn(600);
    var parts = new AtomicInteger();
    // Now and then, more is written than one part can catch up with.
    byte[] backup = backUp(() -> churn(parts.incrementAndGet() % 4 == 0 ? 350 : 20));
    rig.append("c\0uncommitted", "x");
    var disk = new SimulatedDisk();

    restore(backup, disk);

    var opened = new Rig(disk, 2);
    Store restored = opened.store;
    assertThat(parts).hasValueGreaterThan(5);
    assertThat(opened.allRows().equals(rig.allRows())).isTrue();
    assertThat(restored.log().last())
        .isEqualTo(rig.store.log().commit())
        .isEqualTo(restored.base());
    assertThat(restored.log().maxVotedTermId()).isEqualTo(3);
    assertThat(restored.log().configuration()).isEqualTo(Configuration.NONE);
    assertThat(restored.storageId()).isNotEqualTo(rig.store.storageId());
  }

  @Test
  void theLargestEntryAndTheLargestRowDoNotShareAPart() throws IOException {
    found();
    String largest = "v".repeat(KeyLimits.ETCD.value());
    Stream.of("c\0a", "c\0b", "c\0c").forEach(key -> rig.put(key, largest));
    var parts = new AtomicInteger();
    var twice = new Write.Mutation(Bytes.utf8("c\0a"), Bytes.utf8(largest));

    byte[] backup =
        backUp(
            () -> {
              if (parts.incrementAndGet() == 2) {
                Gtid next = rig.store.log().last().next();
                rig.store.save(new Change.Append(Entries.write(next, List.of(twice, twice))));
                rig.store.save(new Change.Commit(next));
              }
            });

    var disk = new SimulatedDisk();
    restore(backup, disk);
    assertThat(new Rig(disk, 2).allRows().equals(rig.allRows())).isTrue();
  }

  @Test
  void aBackupThatTheOplogOutrunsFailsAndSaysWhy() {
    found();
    churn(200);

    assertThatThrownBy(() -> backUp(() -> churn(1300))).hasMessageContaining("--oplog-size");
  }

  @Test
  void aMemberOfNoSetOrOfAnotherRefuses() {
    assertThatThrownBy(() -> backUp(() -> {})).hasMessageContaining("no data of a set");
    found();
    var request =
        WireBackupRequest.newBuilder().setSetId(43).setAt(EntryCodec.encode(new Gtid(3, 1)));
    assertThatThrownBy(() -> Backups.read(rig, request.build()))
        .hasMessageContaining("Start the backup again");
  }

  @Test
  void everyFlippedBitAndEveryTruncationOfABackupIsRefused() throws IOException {
    found();
    byte[] backup = backUp(() -> {});
    for (int bit = 0; bit < backup.length * 8; bit++) {
      byte[] flipped = backup.clone();
      flipped[bit / 8] ^= (byte) (1 << (bit % 8));
      assertRefused(flipped, bit / 8 < 8 ? Kind.UNSUITABLE : Kind.DAMAGED);
    }
    for (int length = 0; length < backup.length; length++) {
      assertRefused(Arrays.copyOf(backup, length), length < 8 ? Kind.UNSUITABLE : Kind.DAMAGED);
    }
    assertRefused(Arrays.copyOf(backup, backup.length + 1), Kind.DAMAGED);
    assertRefused(DamageTest.inFormat(3, backup), Kind.NEWER_FORMAT);
  }

  private static void assertRefused(byte[] backup, Kind kind) {
    assertFails(kind, () -> BackupFile.verify(new ByteArrayInputStream(backup), "b"));
  }

  @Test
  void aRestoreThatFailsOrLosesPowerLeavesNoMemberAndCanBeRepeated() throws IOException {
    found();
    byte[] backup = backUp(() -> {});
    var disk = new SimulatedDisk();
    assertFails(Kind.DAMAGED, () -> restore(Arrays.copyOf(backup, backup.length - 1), disk));
    assertThat(disk.list()).isEmpty();
    var cuts = new ArrayList<SimulatedDisk>();
    disk.observe(operation -> cuts.add(disk.afterPowerCut(random)));

    restore(backup, disk);

    assertThat(cuts).hasSizeGreaterThan(10);
    for (SimulatedDisk cut : cuts) {
      if (!cut.list().contains("data")) {
        restore(backup, cut);
      }
      assertThat(new Rig(cut, 5).get("c\0first")).isEqualTo("1");
    }
  }

  @Test
  void aRestoreNeverOverwritesAMemberOrOtherFiles() throws IOException {
    found();
    byte[] backup = backUp(() -> {});
    var other = new SimulatedDisk();
    other.overwrite("notes.txt", 0, new byte[1]);

    assertFails(Kind.UNSUITABLE, () -> restore(backup, rig.disk));
    assertFails(Kind.UNSUITABLE, () -> restore(backup, other));
  }

  @Test
  void aBackupWithImpliedChangesHasAFieldThatEarlierReleasesRefuse() throws IOException {
    var part = WireBackupPart.newBuilder();
    part.addRowsBuilder().setKey(EntryCodec.encode(StoredKeys.IMPLIED));
    var file = new ByteArrayOutputStream();

    BackupFile.write(part.build(), request -> part.build(), file);

    assertThat(file.toByteArray()).endsWith(part.setLevel4(true).build().toByteArray());
  }
}
