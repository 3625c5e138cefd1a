package dev.arkdb.daemon.storage;

import static dev.arkdb.daemon.storage.Faults.assertFails;
import static dev.arkdb.daemon.storage.StorageException.Kind.DAMAGED;
import static dev.arkdb.daemon.storage.StorageException.Kind.NEWER_FORMAT;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.log.Change;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DamageTest {
  private final Rig rig = new Rig();

  /** The disk is as a crash left it: once with both journals idle, once inside a checkpoint. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void noFlippedBitGivesAWrongAnswer(boolean insideCheckpoint) {
    var random = new SplittableRandom(8);
    Model model = Sample.model();
    SimulatedDisk crashed = insideCheckpoint ? Sample.insideCheckpoint() : Sample.member().disk;
    var detected = new TreeSet<String>();
    for (int flip = 0; flip < 200; flip++) {
      SimulatedDisk disk = crashed.afterPowerCut(random);
      String name = disk.list().get(random.nextInt(disk.list().size()));
      disk.flipBit(name, byteInUse(disk.contents(name), random), random.nextInt(8));
      boolean verifies = isWhole(() -> Offline.verify(disk.afterPowerCut(random), Rig.SMALL));
      if (!isWhole(() -> model.check(new Rig(disk, random.nextLong()).store))) {
        assertThat(verifies).as("verify misses damage to " + name).isFalse();
        detected.add(name.replaceAll("-.*", ""));
      }
    }
    assertThat(detected).contains("data", "rollback", insideCheckpoint ? "redo" : "journal");
  }

  private static boolean isWhole(Runnable reading) {
    try {
      reading.run();
      return true;
    } catch (StorageException e) {
      assertThat(e.kind()).isEqualTo(DAMAGED);
      return false;
    }
  }

  /** Most of each file is zeros that nothing reads, where a flip would prove little. */
  private static int byteInUse(byte[] file, RandomGenerator random) {
    int[] used = IntStream.range(0, file.length).filter(i -> file[i] != 0).toArray();
    return used[random.nextInt(used.length)];
  }

  @Test
  void aTornLastRecordIsDropped() {
    rig.put("a", "first");
    rig.put("b", "second");
    rig.disk.overwrite("journal-0", find("journal-0", "second"), new byte[3]);

    Rig restarted = rig.afterPowerCut(1);

    assertThat(restarted.get("a")).isEqualTo("first");
    assertThat(restarted.store.log().last()).isEqualTo(new Gtid(0, 1));
  }

  @Test
  void theSameFaultInARecordThatHasBeenSealedIsDamage() {
    rig.put("b", "second");
    rig.idle();
    rig.disk.overwrite("journal-0", find("journal-0", "second"), new byte[3]);

    assertFails(DAMAGED, () -> rig.afterPowerCut(1)).hasMessageContaining("journal-0");
  }

  @Test
  void aMemberThatFoundDamageDoesNotStartAgainUntilItsPagesReadBack() {
    rig.put("a", "needle" + "x".repeat(9000));
    rig.put("b", "y".repeat(9000));
    rig.store.close();
    int position = find("data", "needle");
    Rig running = new Rig(rig.disk, 2);
    rig.disk.flipBit("data", position, 0);

    // Nobody reads the key. The store finds the page by itself.
    for (int i = 0; i < 100 && running.failures.isEmpty(); i++) {
      running.tick(Duration.ofSeconds(1));
      running.checkpoints.drain();
    }

    assertThat(running.failures)
        .singleElement()
        .extracting(StorageException::kind)
        .isEqualTo(DAMAGED);
    assertFails(DAMAGED, () -> running.get("b"));
    assertFails(DAMAGED, () -> new Rig(rig.disk, 3));
    rig.disk.flipBit("data", position, 0);
    assertThat(new Rig(rig.disk, 4).get("a")).startsWith("needle");
    assertThat(rig.disk.list()).doesNotContain("damaged");
  }

  @Test
  void aPageWrittenInTheWrongPlaceIsDamage() {
    rig.store.close();
    byte[] data = rig.disk.contents("data");
    rig.disk.overwrite(
        "data", 100 * Page.SIZE, Arrays.copyOfRange(data, 99 * Page.SIZE, 100 * Page.SIZE));

    assertFails(DAMAGED, () -> Offline.verify(rig.disk, Rig.SMALL));
  }

  @ParameterizedTest
  @ValueSource(strings = {"data", "redo", "journal-0", "journal-1"})
  void aMissingFileIsDamageAndNotANewMember(String name) {
    rig.put("a", "1");
    rig.disk.delete(name);

    assertFails(DAMAGED, () -> new Rig(rig.disk, 2)).hasMessageContaining(name + " is damaged");
  }

  @ParameterizedTest
  @ValueSource(strings = {"data", "journal-0", "journal-1"})
  void aFileOfANewerFormatIsRefusedAndLeftAsItIs(String name) {
    rig.store.close();
    byte[] header = Arrays.copyOf(rig.disk.contents(name), FileHeader.SIZE);
    rig.disk.overwrite(name, 0, inFormat(2, header));
    byte[] before = rig.disk.contents("data");

    assertFails(NEWER_FORMAT, () -> new Rig(rig.disk, 2)).hasMessageContaining("format 2");
    assertThat(Arrays.equals(rig.disk.contents("data"), before)).isTrue();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLogOfAHigherFeatureLevelIsRefusedAndLeftAlone(boolean checkpointed) {
    var raised = Configuration.NONE.atLevel(Release.LEVEL + 1);
    rig.store.save(new Change.Append(new Entry(new Gtid(0, 1), raised)));
    rig.put("a", "first");
    if (checkpointed) {
      IntStream.range(0, 100).forEach(i -> rig.put("filler", "x".repeat(1_000)));
    }
    SimulatedDisk disk = rig.disk.afterPowerCut(new SplittableRandom(1));
    List<byte[]> before = disk.list().stream().map(disk::contents).toList();

    assertFails(NEWER_FORMAT, () -> new Rig(disk, 2)).hasMessageContaining("feature level");
    assertFails(NEWER_FORMAT, () -> Offline.verify(disk, Rig.SMALL));
    assertThat(disk.list().stream().map(disk::contents)).containsExactlyElementsOf(before);
  }

  static byte[] inFormat(int format, byte[] file) {
    ByteBuffer changed = ByteBuffer.wrap(file).putInt(8, format);
    changed.putInt(60, FileHeader.checksum(file, 0, 60));
    return file;
  }

  @Test
  void aDamagedRollbackFileDoesNotStopTheMember() {
    rig.append("c\0a", "lost");
    rig.store.save(new Change.TruncateAfter(Gtid.ZERO));
    rig.runWorkers();
    String name = new Rollbacks(rig.disk).names().get(0);
    rig.disk.flipBit(name, 70, 1);

    assertFails(DAMAGED, () -> rig.store.rollbacks("")).hasMessageContaining("unharmed");
    rig.put("b", "2");
    assertThat(rig.get("b")).isEqualTo("2");
  }

  private int find(String file, String text) {
    int position = new String(rig.disk.contents(file), US_ASCII).indexOf(text);
    assertThat(position).isPositive();
    return position;
  }
}
