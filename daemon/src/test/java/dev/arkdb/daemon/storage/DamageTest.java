package dev.arkdb.daemon.storage;

import static dev.arkdb.daemon.storage.disk.StorageException.Kind.DAMAGED;
import static dev.arkdb.daemon.storage.disk.StorageException.Kind.NEWER_FORMAT;
import static dev.arkdb.daemon.storage.rig.Faults.assertFails;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.storage.disk.DiskPage;
import dev.arkdb.daemon.storage.disk.FileHeader;
import dev.arkdb.daemon.storage.disk.LocalDisk;
import dev.arkdb.daemon.storage.disk.MessageBuffer;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.journal.Epoch;
import dev.arkdb.daemon.storage.journal.JournalFile;
import dev.arkdb.daemon.storage.rig.Fixtures;
import dev.arkdb.daemon.storage.rig.Sample;
import dev.arkdb.daemon.storage.rig.SimulatedDisk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DamageTest {
  private final Rig rig = new Rig();

  @Test
  void noFlippedBitOnTheSimulatedDiskGivesAWrongAnswer() {
    var random = new SplittableRandom(8);
    SimulatedDisk crashed = Sample.member().disk;
    var detected = new TreeSet<String>();
    for (int flip = 0; flip < 200; flip++) {
      flipAndRead(crashed.afterPowerCut(random), random).ifPresent(detected::add);
    }
    assertThat(detected).contains("data", "rollback", "journal", "oplog", "collections");
  }

  /** Flips a bit in a disk that holds the sample. Returns the kind of file, if that was noticed. */
  static Optional<String> flipAndRead(SimulatedDisk disk, RandomGenerator random) {
    List<String> names = disk.list().stream().filter(n -> disk.contents(n).length > 0).toList();
    String name = names.get(random.nextInt(names.size()));
    disk.flipBit(name, byteInUse(disk.contents(name), random), random.nextInt(8));
    boolean verifies = isWhole(() -> Rig.verify(disk.afterPowerCut(random)));
    if (isWhole(() -> Sample.model().check(new Rig(disk, random.nextLong())))) {
      return Optional.empty();
    }
    assertThat(verifies).as("verify misses damage to " + name).isFalse();
    return Optional.of(name.replaceAll("-.*", ""));
  }

  @Test
  @Tag("slow")
  @Timeout(240)
  void norDoesOneInARealDirectory(@TempDir Path scratch) throws IOException {
    var random = new SplittableRandom(9);
    Map<String, byte[]> whole = Sample.killedMember(scratch.resolve("whole"));
    // Each kind of file is as likely as another, however many there are of it.
    List<List<String>> kinds =
        List.copyOf(
            whole.keySet().stream()
                .filter(name -> whole.get(name).length > 0)
                .collect(Collectors.groupingBy(DamageTest::kind, TreeMap::new, Collectors.toList()))
                .values());
    var detected = new TreeSet<String>();
    for (int flip = 0; flip < Integer.getInteger("ark.flips", 200); flip++) {
      List<String> names = kinds.get(flip % kinds.size());
      String name = names.get(random.nextInt(names.size()));
      var files = new TreeMap<>(whole);
      byte[] bytes = whole.get(name).clone();
      bytes[byteInUse(bytes, random)] ^= (byte) (1 << random.nextInt(8));
      files.put(name, bytes);
      Path directory = Fixtures.write(files, scratch.resolve("flipped"));
      boolean verifies = isWhole(() -> Offline.verify(directory));
      if (!isWhole(() -> readSample(directory))) {
        assertThat(verifies).as("verify misses damage to " + name).isFalse();
        detected.add(kind(name));
      }
      LocalDisk.deleteAll(directory);
    }
    assertThat(detected)
        .contains("data", "rollback", "journal", "oplog", ".sst", "MANIFEST", "CURRENT");
  }

  private static String kind(String name) {
    return name.replaceAll(".*/\\d*", "").replaceAll("-.*", "");
  }

  private static void readSample(Path directory) {
    try (var real = new RealStore(directory, Rig.SMALL)) {
      Sample.model().check(real);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {".sst", "MANIFEST", "CURRENT"})
  void aMissingFileOfTheRealEngineIsDamage(String kind, @TempDir Path directory)
      throws IOException {
    Map<String, byte[]> files = Fixtures.files(2, "killed/");
    files.remove(
        files.keySet().stream().filter(name -> kind(name).equals(kind)).findFirst().orElseThrow());
    Fixtures.write(files, directory);

    assertFails(DAMAGED, () -> Offline.verify(directory));
    assertFails(DAMAGED, () -> readSample(directory));
  }

  @Test
  @Timeout(60)
  void aTableThatNobodyReadsIsCheckedInTheBackground(@TempDir Path directory) throws IOException {
    Map<String, byte[]> files = Fixtures.files(2, "killed/");
    String table =
        files.keySet().stream().filter(name -> name.endsWith(".sst")).findFirst().orElseThrow();
    files.get(table)[100] ^= 1;

    try (var real = new RealStore(Fixtures.write(files, directory), Rig.SMALL)) {
      assertFails(DAMAGED, () -> real.runUntil(() -> false));
    }
    assertFails(DAMAGED, () -> new RealStore(directory, Rig.SMALL).close());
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
    rig.disk.overwrite("journal-1", find("journal-1", "second"), new byte[3]);

    Rig restarted = rig.afterPowerCut(1);

    assertThat(restarted.get("a")).isEqualTo("first");
    assertThat(restarted.store.log().last()).isEqualTo(new Gtid(0, 1));
  }

  /** Records of one size lie at the same places in every epoch, and the checksum omits the tag. */
  @Test
  void soIsOneOfWhichOnlyTheTagWasWrittenOverAnOldRecord() {
    var journal = new JournalFile(rig.disk.open("torn"));
    journal.create(8192);
    var filling = new MessageBuffer();
    IntStream.range(0, 120).forEach(i -> JournalFile.encode(new Change.Vote(1), filling));
    List<byte[]> votes = List.of(filling.take());
    var old = new Epoch(5, 0);
    long second = journal.append(old, JournalFile.FIRST_RECORD, 1, votes);
    journal.append(old, second, 121, votes);
    byte[] stale = rig.disk.contents("torn");
    var live = new Epoch(5, 2);
    journal.append(live, JournalFile.FIRST_RECORD, 1001, votes);
    journal.append(live, second, 1121, votes);
    int sector = (int) second + Long.BYTES;
    assertThat(sector % 512).isZero();

    rig.disk.overwrite("torn", sector, Arrays.copyOfRange(stale, sector, stale.length));

    assertThat(JournalFile.replay(List.of(journal, journal), live, 1000, change -> {}))
        .isEqualTo(1120);
  }

  @Test
  void theSameFaultInARecordThatHasBeenSealedIsDamage() {
    rig.put("b", "second");
    rig.idle();
    rig.disk.overwrite("journal-1", find("journal-1", "second"), new byte[3]);

    assertFails(DAMAGED, () -> rig.afterPowerCut(1)).hasMessageContaining("journal-1");
  }

  @Test
  void aMemberThatFoundDamageDoesNotStartAgainUntilItsFilesReadBack() {
    rig.put("a", "needle" + "x".repeat(9000));
    rig.put("b", "y".repeat(9000));
    rig.store.close();
    String file = rig.files("oplog").get(0);
    int position = find(file, "needle");
    Rig running = new Rig(rig.disk, 2);
    rig.disk.flipBit(file, position, 0);

    // Nobody reads the entry. The store finds the page by itself.
    for (int i = 0; i < 100 && running.failures.isEmpty(); i++) {
      running.tick(Duration.ofSeconds(1));
      running.worker("scrub").drain();
    }

    assertThat(running.failures)
        .singleElement()
        .extracting(StorageException::kind)
        .isEqualTo(DAMAGED);
    assertFails(DAMAGED, () -> running.get("b"));
    assertFails(DAMAGED, () -> new Rig(rig.disk, 3));
    rig.disk.flipBit(file, position, 0);
    assertThat(new Rig(rig.disk, 4).get("a")).startsWith("needle");
    assertThat(rig.disk.list()).doesNotContain("damaged");
  }

  @Test
  void aPageWrittenInTheWrongPlaceIsDamage() {
    rig.put("a", "x".repeat(20_000));
    rig.store.close();
    String file = rig.files("oplog").get(0);
    byte[] page = Arrays.copyOfRange(rig.disk.contents(file), 2 * DiskPage.SIZE, 3 * DiskPage.SIZE);
    rig.disk.overwrite(file, 3 * DiskPage.SIZE, page);

    assertFails(DAMAGED, () -> Rig.verify(rig.disk));
  }

  @Test
  void rowsFromAnOlderCopyAreDamageOnceTheOplogNoLongerReachesThem() {
    String rows = rig.files("collections").get(0);
    byte[] older = rig.disk.contents(rows);
    IntStream.range(0, 300).forEach(i -> rig.put("k", "x".repeat(1_000)));
    rig.idle(6);
    rig.disk.replaceDurably(rows, () -> older);

    assertFails(DAMAGED, () -> rig.afterPowerCut(1)).hasMessageContaining("does not go on");
  }

  @ParameterizedTest
  @ValueSource(strings = {"data", "oplog", "collections", "journal-0", "journal-1"})
  void aMissingFileIsDamageAndNotANewMember(String kind) {
    rig.put("a", "1");
    rig.store.close();
    String name = rig.files(kind).get(0);
    rig.disk.delete(name);

    assertFails(DAMAGED, () -> new Rig(rig.disk, 2)).hasMessageContaining(name + " is damaged");
  }

  @ParameterizedTest
  @ValueSource(strings = {"data", "oplog", "journal-0", "journal-1", "mark"})
  void aFileOfANewerFormatIsRefusedAndLeftAsItIs(String kind) {
    rig.put("a", "1");
    rig.store.close();
    String name = rig.files(kind).get(0);
    byte[] header = Arrays.copyOf(rig.disk.contents(name), FileHeader.SIZE);
    rig.disk.overwrite(name, 0, inFormat(4, header));
    byte[] before = rig.disk.contents("data");

    assertFails(NEWER_FORMAT, () -> new Rig(rig.disk, 2)).hasMessageContaining("format 4");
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
    assertFails(NEWER_FORMAT, () -> Rig.verify(disk));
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
