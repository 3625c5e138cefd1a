package dev.arkdb.cli.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.storage.Offline;
import dev.arkdb.daemon.storage.backup.BackupFile;
import dev.arkdb.daemon.wire.WireBackupPart;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PodVolumeTest {
  private static final Path FIXTURES = Path.of("../daemon/src/test/resources/format-2.zip");
  private static final String SET_ID = "0123456789abcdef";

  @TempDir Path volume;
  @TempDir Path outside;

  private Path data() {
    return volume.resolve("ark");
  }

  private void start(String order) throws IOException {
    new PodVolume(data()).prepare(Files.writeString(outside.resolve("order"), order), Map.of());
  }

  private void startFrom(String backup) throws IOException {
    new PodVolume(data()).prepare(outside.resolve("no-order"), Map.of("ARK_RESTORE", backup));
  }

  private void giveItAMember() throws IOException {
    try (FileSystem zip = FileSystems.newFileSystem(FIXTURES);
        Stream<Path> files = Files.walk(zip.getPath("killed"))) {
      for (Path file : files.toList()) {
        Files.copy(file, data().resolve(zip.getPath("killed").relativize(file).toString()));
      }
    }
  }

  private String backUp(long set, long opid) throws IOException {
    WireBackupPart part =
        WireBackupPart.newBuilder()
            .setSetId(set)
            .setAt(EntryCodec.encode(new Gtid(1, opid)))
            .build();
    Path file = outside.resolve(set + " at " + opid + ".ark");
    try (OutputStream out = Files.newOutputStream(file)) {
      BackupFile.write(part, request -> part, out);
    }
    return file.toString();
  }

  @Test
  void dataIsSetAsideOnceHoweverOftenThePodRestarts() throws IOException {
    Files.writeString(Files.createDirectory(data()).resolve("data"), "old");
    start("set-aside token\n");
    assertThat(data()).doesNotExist();

    Files.writeString(Files.createDirectory(data()).resolve("data"), "new");
    start("set-aside token\n");

    assertThat(data().resolve("data")).hasContent("new");
    try (Stream<Path> all = Files.list(volume)) {
      assertThat(all.filter(path -> path.toString().matches(".*/set-aside-\\d{8}T\\d{6}Z")))
          .singleElement()
          .satisfies(
              aside -> {
                assertThat(aside.resolve("data")).hasContent("old");
                assertThat(Files.getPosixFilePermissions(aside))
                    .isEqualTo(PosixFilePermissions.fromString("rwx------"));
              });
    }
  }

  @Test
  void anOrderForAnEmptyVolumeDoesNotTouchTheDataThatComesLater() throws IOException {
    start("set-aside token\n");
    Files.createDirectory(data());
    start("set-aside token\n");

    assertThat(data()).exists();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", " 1000"})
  void aSurvivorLeavesOnlyTheSetThatTheOrderNames(String raise) throws IOException {
    giveItAMember();

    assertThatThrownBy(() -> start("recover first 000000000000000f" + raise + "\n"))
        .hasMessageContaining("Nothing changed");
    assertThat(Offline.verify(data()).setId()).isNotZero();

    start("recover second " + SET_ID + raise + "\n");
    assertThat(Offline.verify(data()).setId()).isZero();
  }

  @Test
  void anOrderOfALaterOperatorIsRefused() throws IOException {
    Files.createDirectory(data());

    assertThatThrownBy(() -> start("polish token\n"))
        .hasMessageContainingAll("polish", "spec.image");
  }

  @Test
  void aBackupFillsAnEmptyDirectoryAndNoOther() throws IOException {
    backUp(1, 10);
    String ofAnotherSet = backUp(2, 20);

    assertThatThrownBy(() -> startFrom(ofAnotherSet + " --set=0000000000000001"))
        .hasMessageContaining("not of 0000000000000001");
    startFrom(outside + " --set=0000000000000001");
    Offline.Summary restored = Offline.verify(data());
    startFrom(ofAnotherSet);

    assertThat(Offline.verify(data())).isEqualTo(restored);
  }

  @Test
  void aMissingBackupIsNamed() {
    assertThatThrownBy(() -> startFrom(outside.resolve("gone").toString()))
        .hasMessageContainingAll("no backup at", "gone", "spec.restore");
  }
}
