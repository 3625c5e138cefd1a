package dev.arkdb.daemon.server.rehearsal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.log.Gtid;
import org.junit.jupiter.api.Test;

class RehearsalTest {
  @Test
  void endsWithAWriteThatTheSuccessorHasCommitted() {
    assertThat(new Rehearsal(new Release("test", Release.LEVEL)).play()).isEqualTo(new Gtid(2, 1));
  }
}
