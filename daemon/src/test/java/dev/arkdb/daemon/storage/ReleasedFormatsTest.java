package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Gtid;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What any release has stored opens whole, on a real disk and the real engine. */
@Timeout(60)
class ReleasedFormatsTest {
  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource({"1, killed/", "1, killed-in-checkpoint/", "2, killed/"})
  void aDirectoryOpens(int format, String name) throws IOException {
    Map<String, byte[]> files = Fixtures.files(format, name);
    Fixtures.write(files, directory);

    Offline.Summary before = Offline.verify(directory);

    assertThat(before.setId()).isEqualTo(Sample.SET_ID);
    assertThat(before.keys()).isEqualTo(Sample.model().rows().size());
    assertThat(Fixtures.read(directory)).as("after verify").containsExactlyEntriesOf(files);
    try (var real = new RealStore(directory, Rig.SMALL)) {
      Sample.model().check(real);
      assertThat(real.store.base()).isBetween(new Gtid(2, 1), new Gtid(2, 148));
    }
    assertThat(Offline.verify(directory)).isEqualTo(before);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void aSurvivorIsRecovered(int format) throws IOException {
    Fixtures.write(Fixtures.files(format, "killed/"), directory);

    assertThat(Offline.recover(directory, summary -> {}).setId()).isZero();

    try (var real = new RealStore(directory, Rig.SMALL)) {
      Model all = Sample.model().committing(Sample.model().log().size());
      assertThat(real.allRows()).isEqualTo(List.copyOf(all.rows().values()));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void aBackupRestores(int format) throws IOException {
    byte[] backup = Fixtures.files(format, "backup").get("");

    Offline.restore(new ByteArrayInputStream(backup), "backup", directory);

    try (var real = new RealStore(directory, Rig.SMALL)) {
      assertThat(real.allRows()).isEqualTo(List.copyOf(Sample.model().rows().values()));
    }
  }
}
