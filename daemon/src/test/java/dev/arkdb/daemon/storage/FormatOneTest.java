package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Gtid;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Files that the first release wrote. Every later one must read them, so never write them anew. */
class FormatOneTest {
  private static final Path FIXTURE = Path.of("src/test/resources/format-1.zip");

  @ParameterizedTest
  @ValueSource(strings = {"killed/", "killed-in-checkpoint/"})
  void aDirectoryOpens(String name, @TempDir Path directory) throws IOException {
    try (var zip = new ZipFile(FIXTURE.toFile())) {
      for (ZipEntry file : Collections.list(zip.entries())) {
        if (file.getName().startsWith(name)) {
          Files.copy(
              zip.getInputStream(file), directory.resolve(file.getName().substring(name.length())));
        }
      }
    }

    assertThat(Offline.verify(directory).setId()).isEqualTo(Sample.SET_ID);
    try (var real = new RealStore(directory, Rig.SMALL)) {
      Sample.model().check(real.store);
      assertThat(real.store.base()).isBetween(new Gtid(2, 1), new Gtid(2, 148));
    }
  }

  @Test
  void aBackupRestores(@TempDir Path directory) throws IOException {
    try (var zip = new ZipFile(FIXTURE.toFile())) {
      Offline.restore(zip.getInputStream(zip.getEntry("backup")), "backup", directory);
    }

    try (var real = new RealStore(directory, Rig.SMALL)) {
      assertThat(Entries.allRows(real.store))
          .isEqualTo(List.copyOf(Sample.model().rows().values()));
    }
  }

  /** Writes a fixture in this release's format to a new file, for when the format has changed. */
  public static void main(String[] arguments) throws IOException {
    Path file = Files.createFile(Path.of(arguments[0]));
    try (var zip = new ZipOutputStream(Files.newOutputStream(file))) {
      add(zip, "killed/", Sample.member().disk);
      add(zip, "killed-in-checkpoint/", Sample.insideCheckpoint());
      zip.putNextEntry(new ZipEntry("backup"));
      zip.write(Backups.take(Sample.member().store, () -> {}));
    }
  }

  private static void add(ZipOutputStream zip, String name, SimulatedDisk disk) throws IOException {
    for (String file : disk.list()) {
      zip.putNextEntry(new ZipEntry(name + file));
      zip.write(disk.contents(file));
    }
  }
}
