package dev.arkdb.daemon.storage;

import static dev.arkdb.daemon.storage.Faults.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Change;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.storage.StorageException.Kind;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DiskFaultTest {
  private static final String VALUE = "v".repeat(3000);

  private final Rig rig = new Rig();

  @Test
  void oneSyncServesEveryGroupFlushedMeanwhileAndCommitsAloneStartNone() {
    var operations = new ArrayList<String>();
    rig.disk.observe(operations::add);
    long last = 0;
    for (int i = 0; i < 50; i++) {
      last = rig.append("k" + i, "v");
      rig.store.flush();
    }
    assertThat(rig.saved).isZero();

    rig.runWorkers();
    rig.store.save(new Change.Commit(rig.store.log().last()));
    rig.runWorkers();

    assertThat(operations).containsExactly("write journal-0", "sync journal-0");
    assertThat(rig.saved).isEqualTo(last);
  }

  @Test
  void aFailedSyncIsNeverTriedAgainOrReportedAsSaved() {
    rig.put("a", "1");
    long saved = rig.saved;
    rig.disk.failSyncs(file -> true);
    rig.append("b", "2");
    rig.store.flush();
    rig.append("c", "3");
    rig.store.flush();
    rig.journal.runOne();
    rig.disk.failSyncs(file -> false);
    var operations = new ArrayList<String>();
    rig.disk.observe(operations::add);

    rig.journal.drain();
    assertFails(Kind.IO, () -> rig.append("d", "4"));
    rig.store.close();

    assertThat(rig.failures).hasSize(1);
    assertThat(rig.saved).isEqualTo(saved);
    assertThat(operations).isEmpty();
  }

  /** The restart reads from the kernel's cache what the failed sync dropped on its way to disk. */
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5})
  void aRestartAfterAnyFailedSyncOfACheckpointLosesNothingToALaterPowerCut(int failing) {
    rig.put("a", "1");
    rig.put("big", "x".repeat(20_000));
    var syncs = new AtomicInteger();
    rig.append("grows the file", "y".repeat(1 << 20));
    rig.journal.drain();
    rig.disk.failSyncs(file -> !file.startsWith("journal") && syncs.incrementAndGet() == failing);
    rig.checkpoints.drain();
    assertThat(rig.failures).hasSize(1);
    rig.disk.kill();

    var restarted = new Rig(rig.disk, 2);
    restarted.put("b", "2");
    restarted.idle();

    Rig later = restarted.afterPowerCut(3);
    assertThat(later.get("a")).isEqualTo("1");
    assertThat(later.get("b")).isEqualTo("2");
    assertThat(Offline.verify(later.disk, Rig.SMALL).keys()).isEqualTo(4);
  }

  @Test
  void aDiskThatFillsUpIsReportedAndWorkResumesWhenThereIsRoom() {
    rig.disk.leaveRoom(0);
    int written = 0;
    int saved = 0;
    while (!rig.store.isFull()) {
      long before = rig.saved;
      rig.put("k" + written++, VALUE);
      // The write that finds no room is not reported as saved, and so need not survive.
      saved += rig.saved > before ? 1 : 0;
      rig.tick(Duration.ofNanos(1));
    }
    long vote = rig.store.save(new Change.Vote(4));
    rig.idle();
    assertThat(rig.store.isFull()).isTrue();
    assertThat(rig.get("k0")).isEqualTo(VALUE);
    assertThat(Entries.allRows(rig.afterPowerCut(1).store)).hasSize(saved);

    rig.disk.leaveRoom(1 << 30);
    rig.idle();

    assertThat(rig.store.isFull()).isFalse();
    assertThat(rig.saved).isGreaterThanOrEqualTo(vote);
    assertThat(Entries.allRows(rig.afterPowerCut(2).store)).hasSize(written);
    assertThat(rig.failures).isEmpty();
  }

  @Test
  void aJournalRecordThatFindsNoRoomIsSavedOnlyOnceThereIsSome() {
    rig.disk.leaveRoom(0);
    long change = rig.append("a", "x".repeat(40_000));
    rig.idle();
    assertThat(rig.saved).isZero();

    rig.disk.leaveRoom(1 << 30);
    rig.idle();

    assertThat(rig.saved).isEqualTo(change);
    assertThat(rig.afterPowerCut(1).store.log().last()).isEqualTo(new Gtid(0, 1));
  }

  @Test
  void aRollbackThatFindsNoRoomIsDurableOnlyOnceItsWritesAreKept() {
    rig.append("c\0a", "lost");
    rig.idle();
    rig.disk.leaveRoom(0);
    rig.store.save(new Change.TruncateAfter(Gtid.ZERO));
    rig.idle();
    assertThat(rig.afterPowerCut(1).store.log().last()).isEqualTo(new Gtid(0, 1));

    rig.disk.leaveRoom(1 << 30);
    rig.idle();

    Store reopened = rig.afterPowerCut(2).store;
    assertThat(reopened.log().last()).isEqualTo(Gtid.ZERO);
    assertThat(Entries.allRolledBack(reopened)).containsExactly(new Gtid(0, 1));
    assertThat(rig.failures).isEmpty();
  }

  @Test
  void theDiskCountsAsFullBeforeAWriteFails() {
    rig.disk.leaveRoom(100 << 10);
    rig.idle();
    assertThat(rig.store.isFull()).isTrue();
    assertThat(rig.store.usage().freeBytes()).isEqualTo(100 << 10);
  }

  @Test
  void theStoreIsBehindWhileACheckpointCannotKeepUpAndStillSaves() {
    for (int i = 0; !rig.store.isBehind(); i++) {
      assertThat(i).as("writes before the store is behind").isLessThan(100);
      rig.append("k" + i, VALUE);
      rig.store.save(new Change.Commit(rig.store.log().last()));
    }
    long vote = rig.store.save(new Change.Vote(7));
    rig.store.flush();
    rig.journal.drain();
    rig.tick(Duration.ofMillis(10));
    assertThat(rig.saved).isEqualTo(vote);
    assertThat(rig.store.isBehind()).as("it has not waited for the checkpoint").isTrue();

    rig.checkpoints.drain();
    rig.tick(Duration.ofMillis(10));

    assertThat(rig.store.isBehind()).isFalse();
  }

  @Test
  void twoStoresCannotShareADirectory(@TempDir Path directory) {
    long storageId;
    try (Store first = Store.open(directory, Rig.SMALL, rig)) {
      storageId = first.storageId();
      assertFails(Kind.LOCKED, () -> Store.open(directory.resolve("."), Rig.SMALL, rig));
      assertFails(Kind.LOCKED, () -> Offline.verify(directory));
    }
    assertThat(Offline.verify(directory).storageId()).isEqualTo(storageId);
  }

  @Test
  void aFileInPlaceOfTheDirectoryIsNamed(@TempDir Path directory) throws IOException {
    Path file = Files.createFile(directory.resolve("file"));

    assertFails(Kind.UNSUITABLE, () -> Store.open(file.resolve("below"), Rig.SMALL, rig))
        .hasMessageContaining(file + " is not a directory");
  }
}
