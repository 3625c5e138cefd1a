package dev.arkdb.daemon.storage;

import static dev.arkdb.daemon.storage.rig.Faults.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.rig.Entries;
import dev.arkdb.daemon.storage.rig.SimulatedDisk;
import java.util.ArrayList;
import java.util.SplittableRandom;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RecoverTest {
  private final SplittableRandom random = new SplittableRandom(5);
  private final Rig rig = new Rig();

  @BeforeEach
  void holdSomeWritesThatAreNotKnownToBeCommitted() {
    rig.store.save(new Change.Append(Entries.configuration(new Gtid(0, 1), 42)));
    rig.put("committed", "1");
    rig.store.save(new Change.Append(Entries.configuration(new Gtid(2, 0), 42)));
    for (int i = 0; i < 100; i++) {
      rig.append("tail" + i, "x".repeat(3000));
    }
    rig.store.save(new Change.Vote(9));
    rig.store.close();
  }

  private Offline.Summary recover(SimulatedDisk disk) {
    return Offline.recover(Rig.platform(disk), Rig.SMALL, 0, summary -> {});
  }

  @Test
  void aSurvivorKeepsAllItsLogAndLeavesItsSetUnderANewId() {
    Offline.Summary summary = recover(rig.disk);

    Rig recovered = rig.afterPowerCut(1);
    Store store = recovered.store;
    assertThat(recovered.allRows()).hasSize(101);
    assertThat(store.log().configuration()).isEqualTo(Configuration.NONE);
    assertThat(store.base()).isEqualTo(new Gtid(2, 100)).isEqualTo(store.log().last());
    assertThat(store.log().maxVotedTermId()).isEqualTo(9);
    assertThat(store.storageId())
        .isEqualTo(summary.storageId())
        .isNotEqualTo(rig.store.storageId());
    assertThat(recover(rig.disk)).isEqualTo(summary);
  }

  @Test
  void afterAPowerCutItIsUntouchedOrOutOfItsSetAndTheCommandCanBeRepeated() {
    Offline.Summary before = Rig.verify(rig.disk);
    var cuts = new ArrayList<SimulatedDisk>();
    rig.disk.observe(operation -> cuts.add(rig.disk.afterPowerCut(random)));

    recover(rig.disk);

    assertThat(cuts).hasSizeGreaterThan(20);
    for (SimulatedDisk cut : cuts) {
      Offline.Summary found = Rig.verify(cut);
      if (found.setId() != 0 || found.storageId() == before.storageId()) {
        assertThat(found).isEqualTo(before);
      }
      assertThat(recover(cut).keys()).isEqualTo(101);
    }
  }

  @Test
  void withoutConfirmationNothingChanges() {
    Offline.Summary before = Rig.verify(rig.disk);

    assertThatThrownBy(
            () ->
                Offline.recover(
                    Rig.platform(rig.disk),
                    Rig.SMALL,
                    0,
                    summary -> {
                      throw new IllegalArgumentException("not set " + summary.setId());
                    }))
        .hasMessage("not set 42");

    assertThat(Rig.verify(rig.disk)).isEqualTo(before);
  }

  @Test
  void anEmptyMemberIsNoSurvivor() {
    assertFails(StorageException.Kind.UNSUITABLE, () -> recover(new Rig().disk));
  }
}
