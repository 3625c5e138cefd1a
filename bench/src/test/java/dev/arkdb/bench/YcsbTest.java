package dev.arkdb.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class YcsbTest {
  private static final String GOOD =
      "[OVERALL], Throughput(ops/sec), 1.5E4\n[READ], Return=OK, 90\n";

  @Test
  void readsTheFigures() {
    assertThat(Ycsb.parse(GOOD)).containsEntry("[OVERALL], Throughput(ops/sec)", 15_000.0);
  }

  @Test
  void aWrongValueOrAnEmptyRunGivesNoFigure() {
    assertThatThrownBy(() -> Ycsb.parse(GOOD + "[VERIFY], Return=UNEXPECTED_STATE, 1\n"))
        .hasMessageContaining("UNEXPECTED_STATE");
    assertThatThrownBy(() -> Ycsb.parse("[OVERALL], Throughput(ops/sec), 0.0\n"))
        .hasMessageContaining("made no call");
  }
}
