package dev.arkdb.daemon.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.storage.rig.Entries;
import dev.arkdb.daemon.storage.rig.SimulatedDisk;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RollbacksTest {
  @Test
  void aPageGivesThePositionThatBothLogsShared() {
    var rollbacks = new Rollbacks(new SimulatedDisk());

    rollbacks.keep(Stream.of(Entries.put(new Gtid(3, 1), "c\0k", "v")), new Gtid(1, 8));

    assertThat(rollbacks.page("").getWritesList())
        .map(write -> EntryCodec.decode(write.getGtid()) + " has " + write.getOperationsCount())
        .containsExactly("3.1 has 1");
    assertThat(EntryCodec.decode(rollbacks.page("").getShared())).isEqualTo(new Gtid(1, 8));
  }
}
