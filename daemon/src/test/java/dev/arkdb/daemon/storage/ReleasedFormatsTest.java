package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.data.history.ChangePage;
import dev.arkdb.daemon.data.history.PastRows;
import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.keys.CollectionSettings;
import dev.arkdb.daemon.data.leases.Lease;
import dev.arkdb.daemon.data.reads.Catalogue;
import dev.arkdb.daemon.data.rights.Access;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.stored.MemberNotes;
import dev.arkdb.daemon.log.stored.Rows;
import dev.arkdb.daemon.storage.rig.Fixtures;
import dev.arkdb.daemon.storage.rig.Model;
import dev.arkdb.daemon.storage.rig.Sample;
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
  @CsvSource({"1, killed/", "1, killed-in-checkpoint/", "2, killed/", "3, killed/"})
  void aDirectoryOpens(int format, String name) throws IOException {
    Map<String, byte[]> files = Fixtures.files(format, name);
    Fixtures.write(files, directory);

    Offline.Summary before = Offline.verify(directory);

    assertThat(before.setId()).isEqualTo(Sample.SET_ID);
    assertThat(before.keys()).isEqualTo(Sample.model().rows().size());
    assertThat(Fixtures.read(directory)).as("after verify").containsExactlyEntriesOf(files);
    try (var real = new RealStore(directory, Rig.SMALL)) {
      Sample.model().check(real);
      // The fixtures are copies, which only a directory with a mark can know.
      assertThat(real.store.log().notes().has(MemberNotes.Flag.IN_DOUBT)).isEqualTo(format >= 3);
      assertThat(real.store.base()).isBetween(new Gtid(2, 1), new Gtid(2, 148));
    }
    assertThat(Offline.verify(directory)).isEqualTo(before);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void aSurvivorIsRecovered(int format) throws IOException {
    Fixtures.write(Fixtures.files(format, "killed/"), directory);

    assertThat(Offline.recover(directory, 0, summary -> {}).setId()).isZero();

    try (var real = new RealStore(directory, Rig.SMALL)) {
      Model all = Sample.model().committing(Sample.model().log().size());
      assertThat(real.allRows()).isEqualTo(List.copyOf(all.rows().values()));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void aBackupRestores(int format) throws IOException {
    byte[] backup = Fixtures.files(format, "backup").get("");

    Offline.restore(new ByteArrayInputStream(backup), "backup", directory, 0);

    try (var real = new RealStore(directory, Rig.SMALL)) {
      assertThat(real.allRows()).isEqualTo(List.copyOf(Sample.model().rows().values()));
    }
  }

  /**
   * These files are of a set in which "h" has history: k was put, then 1,001 other keys in two
   * writes, then k on a lease. A range delete took the others, and revision 2 was compacted.
   */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void leasesAndHistoryOpen(boolean fromBackup) throws IOException {
    if (fromBackup) {
      byte[] backup = Fixtures.files(2, "level-3/backup").get("");
      Offline.restore(new ByteArrayInputStream(backup), "backup", directory, 0);
    } else {
      Fixtures.write(Fixtures.files(2, "level-3/killed/"), directory);
    }
    Bytes name = Bytes.utf8("h");
    Bytes key = Bytes.utf8("h\0k");

    assertThat(Offline.verify(directory).keys()).isOne();
    try (var real = new RealStore(directory, Rig.SMALL)) {
      // It is still held when the store closes, as a scan's may be.
      Rows rows = real.store.freeze(List.of(Span.ALL)).rows();
      Stamp stamp = rows.get(key).stamp();
      assertThat(stamp).isEqualTo(new Stamp(0x0dcad69f683f6199L, 2, 5, 2));
      assertThat(Lease.of(rows, stamp.lease()).ttlMillis()).isEqualTo(86_400_000);
      assertThat(Lease.of(rows, stamp.lease()).keysFrom(rows, Bytes.EMPTY).keys())
          .containsExactly(key);
      assertThat(Catalogue.read(rows, Bytes.EMPTY, 9, Access.ALL))
          .containsExactly(
              new Catalogue.Listed(
                  name,
                  new CollectionSettings(true, 50, "majority"),
                  new Revisions(6, 3, 3, 3, Bytes.EMPTY)));
      assertThat(new PastRows(rows, name, 4).get(key).value()).hasToString("first");
      assertThat(ChangePage.read(rows, StoredKeys.keysOf(name), 5, Bytes.EMPTY, 6, 2_000).changes())
          .hasSize(1_002);
    }
    assertThat(Offline.verify(directory).keys()).isOne();
  }
}
