package dev.arkdb.daemon.storage;

import static dev.arkdb.daemon.storage.rig.Faults.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.rig.Fixtures;
import dev.arkdb.daemon.storage.rig.Sample;
import dev.arkdb.daemon.storage.rig.SimulatedDisk;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MigrationTest {
  private final SplittableRandom random = new SplittableRandom(4);

  private static List<byte[]> oldFiles(SimulatedDisk disk) {
    return Stream.of("data", "redo", "journal-0", "journal-1").map(disk::contents).toList();
  }

  @ParameterizedTest
  @ValueSource(strings = {"killed/", "killed-in-checkpoint/"})
  void aPowerCutAtAnyMomentLeavesTheOldFilesAsTheyWereOrTheNewOnesWhole(String name) {
    SimulatedDisk disk = Fixtures.onSimulatedDisk(1, name);
    List<byte[]> before = oldFiles(disk);
    var cuts = new ArrayList<SimulatedDisk>();
    disk.observe(operation -> cuts.add(disk.afterPowerCut(random)));

    var migrated = new Rig(disk, 1);

    Sample.model().check(migrated);
    assertThat(migrated.news).first().asString().contains("Migrating");
    assertThat(cuts)
        .filteredOn(Migration::isNeeded)
        .hasSizeGreaterThan(10)
        .hasSizeLessThan(cuts.size());
    for (SimulatedDisk cut : cuts) {
      if (Migration.isNeeded(cut)) {
        assertThat(oldFiles(cut)).containsExactlyElementsOf(before);
      }
      var restarted = new Rig(cut, random.nextLong());
      Sample.model().check(restarted);
      assertThat(restarted.store.storageId()).isEqualTo(migrated.store.storageId());
      assertThat(restarted.files("collections")).hasSize(1);
      assertThat(cut.usedBytes()).isLessThan(1 << 20);
    }
  }

  @Test
  void withoutRoomItSaysHowMuchItNeedsAndWaitsWithTheOldFilesUntouched() {
    SimulatedDisk disk = Fixtures.onSimulatedDisk(1, "killed/");
    disk.leaveRoom(100_000);
    var operations = new ArrayList<String>();
    disk.observe(operations::add);

    // Less than the old file, which is mostly free space.
    Consumer<Duration> makeRoom =
        pause -> {
          assertThat(operations).isEmpty();
          disk.leaveRoom(600_000);
        };
    var rig = new Rig(disk, 1, Rig.SMALL, makeRoom);

    assertThat(rig.news).first().asString().contains("needs 1 MiB", "old release still runs");
    Sample.model().check(rig);
  }

  @ParameterizedTest
  @ValueSource(strings = {"killed/", "killed-in-checkpoint/"})
  void noFlippedBitIsCarriedOver(String name) {
    SimulatedDisk whole = Fixtures.onSimulatedDisk(1, name);
    var detected = new TreeSet<String>();
    for (int flip = 0; flip < 100; flip++) {
      DamageTest.flipAndRead(whole.afterPowerCut(random), random).ifPresent(detected::add);
    }
    assertThat(detected).contains("data", name.equals("killed/") ? "journal" : "redo");
  }

  @Test
  void aMissingOldFileIsDamage() {
    SimulatedDisk disk = Fixtures.onSimulatedDisk(1, "killed-in-checkpoint/");
    disk.delete("redo");

    assertFails(StorageException.Kind.DAMAGED, () -> new Rig(disk, 1))
        .hasMessageContaining("redo is damaged");
  }
}
