package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.daemon.storage.rig.Fixtures;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Who may read a member's files. */
class ModesTest {
  @TempDir Path directory;

  private static String mode(Path path) throws IOException {
    return PosixFilePermissions.toString(Files.getPosixFilePermissions(path));
  }

  private List<Path> openToAll() throws IOException {
    try (Stream<Path> walk = Files.walk(directory)) {
      List<Path> all = walk.toList();
      for (Path path : all) {
        String mode = Files.isDirectory(path) ? "rwxr-xr-x" : "rw-r--r--";
        Files.setPosixFilePermissions(path, PosixFilePermissions.fromString(mode));
      }
      return all;
    }
  }

  @Test
  void aStartClosesWhatTheLastReleaseLeftOpenAndReplacesNoFile() throws IOException {
    Fixtures.write(Fixtures.files(2, "killed/"), directory);
    List<Path> old = openToAll();
    Path journal = directory.resolve("journal-0");
    Object inode = Files.getAttribute(journal, "unix:ino");

    new RealStore(directory, Rig.SMALL).close();

    assertThat(old)
        // RocksDB makes that file anew, under the umask that the launcher sets.
        .filteredOn(path -> Files.exists(path) && !path.endsWith("CURRENT"))
        .hasSizeGreaterThan(5)
        .allSatisfy(path -> assertThat(mode(path)).endsWith("------"));
    assertThat(Files.getAttribute(journal, "unix:ino")).isEqualTo(inode);
  }

  @Test
  void aDirectoryThatIsSharedStaysOpenButNotTheMembersFilesInIt() throws IOException {
    Path foreign = Files.createFile(directory.resolve("notes.txt"));
    openToAll();

    new RealStore(directory, Rig.SMALL).close();

    assertThat(mode(directory)).isEqualTo("rwxr-xr-x");
    assertThat(mode(foreign)).isEqualTo("rw-r--r--");
    assertThat(mode(directory.resolve("data"))).isEqualTo("rw-------");
    assertThat(mode(directory.resolve("collections-000000000001"))).isEqualTo("rwx------");
  }

  @Test
  void aRestoreThatIsRefusedChangesNoMode() throws IOException {
    Path foreign = Files.createDirectory(directory.resolve("data"));
    openToAll();
    var backup = new ByteArrayInputStream(Fixtures.files(2, "").get("backup"));

    assertThatThrownBy(() -> Offline.restore(backup, "backup", directory, 0))
        .hasMessageContaining("not empty");

    assertThat(List.of(mode(directory), mode(foreign))).containsOnly("rwxr-xr-x");
  }
}
