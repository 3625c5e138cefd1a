package dev.arkdb.cli.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.storage.backup.BackupFile;
import dev.arkdb.daemon.wire.WireBackupPart;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BackupFolderTest {
  private static final String ONE = "0000000000000001";
  private static final String TWO = "0000000000000002";
  private static final Instant NOW = Instant.parse("2030-01-09T00:00:00Z");

  @TempDir Path directory;
  private Shelf shelf;
  private BackupFolder folder;

  @BeforeEach
  void open() {
    shelf = new Shelf.OnDisk(directory);
    folder = new BackupFolder(shelf);
  }

  private static String day(int day) {
    return "2030010" + day + "T000000Z.ark";
  }

  private void put(String name, long set, long opid) throws IOException {
    var part =
        WireBackupPart.newBuilder().setSetId(set).setAt(EntryCodec.encode(new Gtid(1, opid)));
    try (OutputStream out = Files.newOutputStream(directory.resolve(name))) {
      BackupFile.write(part.build(), request -> part.build(), out);
    }
  }

  @Test
  void severalSetsAreListedAndOneMustBeChosen() throws IOException {
    put(day(1), 1, 10);
    put(day(2), 1, 20);
    put(day(3), 2, 1);

    assertThatThrownBy(() -> folder.newest(null))
        .hasMessageContainingAll(
            "--set ID",
            ONE + " (2 backups, up to 20300102T000000Z)",
            TWO + " (1 backup, up to 20300103T000000Z)");
    assertThatThrownBy(() -> folder.newest("0000000000000003"))
        .hasMessageContainingAll("no backup of set 0000000000000003", ONE, TWO);
    assertThat(folder.newest(ONE)).isEqualTo(day(2));
    assertThat(folder.newest(TWO)).isEqualTo(day(3));
  }

  @Test
  void theNewestIsTheOneThatHoldsMostWhateverItsName() throws IOException {
    put(day(1), 1, 20);
    put(day(2), 1, 10);
    put("20300103T000000Z-stale.ark", 1, 15);
    put("renamed.ark", 1, 5);
    assertThat(folder.newest(null)).isEqualTo(day(1));

    put("20300104T000000Z-stale.ark", 1, 25);
    assertThat(folder.newest(null)).isEqualTo("20300104T000000Z-stale.ark");
  }

  @Test
  void noOlderBackupPassesForALastOneThatIsDamaged() throws IOException {
    Files.write(directory.resolve(day(1)), new byte[1]);
    put(day(2), 1, 20);
    assertThat(folder.newest(null)).isEqualTo(day(2));

    Files.write(directory.resolve(day(3)), new byte[1]);
    assertThat(folder.newest(null)).isEqualTo(day(3));
  }

  @Test
  void aBackupOfAnotherSetIsNotRead() throws IOException {
    put("one.ark", 1, 20);
    String file = directory.resolve("one.ark").toString();
    var read = new ArrayList<Gtid>();
    BackupInput.Reader reader = (in, name) -> read.add(BackupFile.verify(in, name).at());

    assertThatThrownBy(() -> BackupInput.read(file, TWO, reader))
        .hasMessageContaining("of set " + ONE + ", not of " + TWO);
    BackupInput.read(file, ONE, reader);

    assertThat(read).containsExactly(new Gtid(1, 20));
  }

  @Test
  void pruningCountsAndDeletesOnlyThisSetsEarlierOrdinaryBackups() throws IOException {
    put(day(1), 2, 1);
    put(day(2), 1, 10);
    put(day(3), 1, 20);
    put("20300104T000000Z-stale.ark", 1, 5);
    put(day(5), 1, 30);
    put(day(6), 1, 40);
    put("2029.ark", 1, 1);
    Files.createFile(directory.resolve(day(4) + ".123.partial"));
    Files.createFile(directory.resolve(day(9) + ".456.partial"));

    folder.prune(day(5), 1, 2, NOW);

    assertThat(shelf.names())
        .containsExactly(
            "2029.ark",
            day(1),
            day(3),
            "20300104T000000Z-stale.ark",
            day(5),
            day(6),
            day(9) + ".456.partial");
  }

  @Test
  void aNameIsFreeAndSaysIfItsBackupMayBeStale() throws IOException {
    put(day(9), 1, 10);

    assertThat(folder.nameFor(1, false, NOW)).isEqualTo("20300109T000001Z.ark");
    assertThat(folder.nameFor(1, true, NOW)).isEqualTo("20300109T000000Z-stale.ark");
  }
}
