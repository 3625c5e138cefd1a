package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.stored.RowPage;
import dev.arkdb.daemon.log.stored.Storage;
import dev.arkdb.daemon.storage.rig.Model;
import dev.arkdb.daemon.storage.rig.Sample;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SnapshotTest {
  private static final Model SOURCE = Sample.model().keeping(Sample.model().committed());

  private final Rig rig = new Rig();

  private Storage.Snapshot copy() {
    Storage.Snapshot snapshot = rig.store.beginSnapshot(Gtid.ZERO);
    snapshot.add(List.copyOf(SOURCE.rows().values()), List.of());
    snapshot.add(List.of(), SOURCE.log());
    return snapshot;
  }

  @Test
  void thePartsAreWrittenByAWorkerAndNoMoreAreTakenMeanwhile() {
    var operations = new ArrayList<String>();
    rig.disk.observe(operations::add);

    Storage.Snapshot snapshot = copy();

    assertThat(snapshot.takesMore()).isFalse();
    assertThat(snapshot.install(SOURCE.history())).isFalse();
    assertThat(operations).isEmpty();
    rig.runWorkers();
    assertThat(snapshot.install(SOURCE.history())).isTrue();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFullDiskMakesItWaitForRoom(boolean atTheLastStep) {
    rig.put("own", "1");
    Storage.Snapshot snapshot = copy();
    if (atTheLastStep) {
      snapshot.install(SOURCE.history());
      rig.runWorkers();
    }
    rig.disk.leaveRoom(0);

    assertThat(rig.install(snapshot, SOURCE.history())).isFalse();
    assertThat(rig.store.isFull()).isTrue();
    assertThat(rig.get("own")).isEqualTo("1");
    assertThat(rig.afterPowerCut(1).get("own")).isEqualTo("1");
    rig.disk.leaveRoom(1 << 30);

    assertThat(rig.install(snapshot, SOURCE.history())).isTrue();
    assertThat(rig.afterPowerCut(2).allRows()).isEqualTo(List.copyOf(SOURCE.rows().values()));
    assertThat(rig.failures).isEmpty();
  }

  @Test
  void theReplacedFilesStayUntilTheLastReadOfThemHasEnded() {
    rig.put("own", "1");
    rig.idle();
    Storage.Snapshot snapshot = copy();
    snapshot.install(SOURCE.history());
    rig.runWorkers();
    var pages = new ArrayList<RowPage>();
    rig.store.fetchPage(RowPage.Range.from(Bytes.EMPTY, 1000), pages::add);

    assertThat(snapshot.install(SOURCE.history())).isTrue();
    rig.idle("read-0");
    assertThat(rig.files("collections")).hasSize(2);
    rig.idle(2);

    assertThat(pages.get(0).rows()).extracting(row -> row.key().toString()).containsExactly("own");
    assertThat(rig.files("collections")).hasSize(1);
  }

  @Test
  void anAbandonedOneLeavesNothing() {
    List<String> before = rig.disk.list();
    Storage.Snapshot snapshot = copy();
    rig.runWorkers();
    assertThat(rig.disk.list()).hasSizeGreaterThan(before.size() + 1);

    snapshot.abandon();
    rig.runWorkers();

    assertThat(rig.disk.list()).isEqualTo(before);
  }
}
