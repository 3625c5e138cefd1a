package dev.arkdb.daemon.storage;

import static dev.arkdb.daemon.storage.rig.Faults.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.storage.disk.StorageException.Kind;
import dev.arkdb.daemon.storage.rig.SimulatedDisk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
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

    rig.worker("journal").drain();
    rig.commit();
    rig.store.flush();
    rig.worker("journal").drain();

    assertThat(operations).containsExactly("write journal-1", "sync journal-1");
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
    rig.worker("journal").runOne();
    rig.disk.failSyncs(file -> false);
    var operations = new ArrayList<String>();
    rig.disk.observe(operations::add);

    rig.worker("journal").drain();
    assertFails(Kind.IO, () -> rig.append("d", "4"));
    rig.store.close();

    assertThat(rig.failures).hasSize(1);
    assertThat(rig.saved).isEqualTo(saved);
    assertThat(operations).isEmpty();
  }

  /** The restart reads from the kernel's cache what the failed sync dropped on its way to disk. */
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void aRestartAfterAnyFailedSyncOfACheckpointLosesNothingToALaterPowerCut(int failing) {
    rig.put("a", "1");
    rig.put("big", "x".repeat(20_000));
    var syncs = new AtomicInteger();
    rig.append("fills the journal", "y".repeat(10_000));
    rig.commit();
    rig.append("waits in the tail", "z".repeat(30_000));
    rig.store.flush();
    rig.worker("journal").drain();
    rig.disk.failSyncs(file -> !file.startsWith("journal") && syncs.incrementAndGet() == failing);
    rig.worker("checkpoint").drain();
    if (rig.failures.isEmpty()) {
      rig.tick(Duration.ofMillis(1));
      rig.worker("checkpoint").drain();
    }
    assertThat(rig.failures).hasSize(1);
    rig.disk.kill();

    var restarted = new Rig(rig.disk, 2);
    restarted.put("b", "2");
    restarted.idle();

    Rig later = restarted.afterPowerCut(3);
    assertThat(later.get("a")).isEqualTo("1");
    assertThat(later.get("b")).isEqualTo("2");
    assertThat(Rig.verify(later.disk).keys()).isEqualTo(5);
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
      rig.tick(Duration.ofMillis(200));
    }
    long vote = rig.store.save(new Change.Vote(4));
    rig.idle();
    assertThat(rig.store.isFull()).isTrue();
    assertThat(rig.get("k0")).isEqualTo(VALUE);
    assertThat(rig.afterPowerCut(1).allRows()).hasSize(saved);

    rig.disk.leaveRoom(1 << 30);
    rig.idle();

    assertThat(rig.store.isFull()).isFalse();
    assertThat(rig.saved).isGreaterThanOrEqualTo(vote);
    assertThat(rig.afterPowerCut(2).allRows()).hasSize(written);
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

    Rig reopened = rig.afterPowerCut(2);
    assertThat(reopened.store.log().last()).isEqualTo(Gtid.ZERO);
    assertThat(reopened.allRolledBack()).containsExactly(new Gtid(0, 1));
    assertThat(rig.failures).isEmpty();
  }

  @Test
  void aWantOfRoomHoldsWritesBackAndMakesTheDiskNearlyFullOnlyIfItLasts() {
    rig.disk.leaveRoom(4 << 20);
    for (int i = 0; !rig.store.space().makingRoom(); i++) {
      assertThat(rig.store.isNearlyFull()).isFalse();
      rig.put("k" + i, "v".repeat(30_000));
      rig.tick(Duration.ofMillis(200));
    }
    assertThat(rig.store.isNearlyFull()).isFalse();

    rig.idle(5);
    rig.disk.leaveRoom(300 << 10);
    rig.idle(5);

    assertThat(rig.store.isNearlyFull()).isTrue();
    assertThat(rig.store.space().makingRoom()).isFalse();
  }

  @Test
  void theDiskCountsAsNearlyFullAndThenAsFullBeforeAWriteFails() {
    rig.disk.leaveRoom(4 << 20);
    int written = 0;
    for (; !rig.store.isNearlyFull(); written++) {
      rig.put("k" + written, "v".repeat(30_000));
      rig.tick(Duration.ofMillis(200));
    }
    assertThat(rig.store.isFull()).isFalse();
    assertThat(written).isGreaterThan(80);

    rig.disk.leaveRoom(60 << 10);
    rig.tick(Duration.ofMillis(200));
    assertThat(rig.store.isFull()).isTrue();
    assertThat(rig.store.usage().freeBytes()).isEqualTo(60 << 10);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aStartOnAFullDiskWaitsForRoom(boolean newMember) {
    rig.put("a", "1");
    SimulatedDisk disk = newMember ? new SimulatedDisk() : rig.disk;
    disk.leaveRoom(0);
    var pauses = new ArrayList<Duration>();

    Consumer<Duration> waiting =
        pause -> {
          pauses.add(pause);
          disk.leaveRoom(pauses.size() < 20 ? 0 : 1 << 30);
        };
    var started = new Rig(disk, 2, Rig.SMALL, waiting);

    assertThat(pauses).hasSize(20).isSorted().endsWith(Duration.ofSeconds(10));
    assertThat(started.news).first().asString().contains("disk is full", "waits");
    assertThat(started.get("a")).isEqualTo(newMember ? null : "1");
  }

  @Test
  void theStoreIsBehindWhileACheckpointCannotKeepUpAndStillSaves() {
    for (int i = 0; !rig.store.isBehind(); i++) {
      assertThat(i).as("writes before the store is behind").isLessThan(100);
      rig.append("k" + i, VALUE);
      rig.commit();
      rig.runWorkers("checkpoint");
    }
    long vote = rig.store.save(new Change.Vote(7));
    rig.idle("checkpoint");
    assertThat(rig.saved).isEqualTo(vote);
    assertThat(rig.store.isBehind()).as("it has not waited for the checkpoint").isTrue();

    rig.idle();

    assertThat(rig.store.isBehind()).isFalse();
  }

  @Test
  void aJournalThatABurstHasGrownShrinksAgain() {
    rig.put("a", "x".repeat(200_000));
    rig.idle();

    assertThat(rig.files("journal"))
        .allMatch(name -> rig.disk.contents(name).length == Rig.SMALL.journalBytes());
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
