package dev.arkdb.daemon.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.log.Gtid;
import org.junit.jupiter.api.Test;

class RehearsalTest {
  @Test
  void endsWithAWriteThatTheSuccessorHasCommitted() {
    assertThat(new Rehearsal().play()).isEqualTo(new Gtid(2, 1));
  }
}
