package dev.arkdb.daemon.storage.disk;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DescriptorsTest {
  /** These are the figures in docs/operating/overload.md. */
  @ParameterizedTest
  @CsvSource({"512, 190, 10, 80", "1024, 494, 26, 208", "8192, 4608, 250, 2142"})
  void theLimitIsSharedOut(int limit, int connections, int http, int tables) {
    assertThat(new Descriptors(limit))
        .extracting(Descriptors::connections, Descriptors::httpConnections, Descriptors::tables)
        .containsExactly(connections, http, tables);
  }
}
