package dev.arkdb.cli.lock;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class ProcessTableTest {
  /** The way for macOS is otherwise never taken on Linux. */
  @Test
  void bothWaysOfListingFindTheMarkedProcessAlone() throws IOException {
    long self = ProcessHandle.current().pid();
    long mark = (1L << 48) + self;
    var builder = new ProcessBuilder("sleep", "60");
    builder.environment().put(ProcessTable.variable(mark), "held");
    Process marked = builder.start();
    try {
      for (var rows : List.of(ProcessTable.read(mark, 0), ProcessTable.fromPs(mark))) {
        assertThat(rows)
            .filteredOn(ProcessTable.Row::marked)
            .containsExactly(new ProcessTable.Row(marked.pid(), self, true));
      }
    } finally {
      marked.destroyForcibly();
    }
  }
}
