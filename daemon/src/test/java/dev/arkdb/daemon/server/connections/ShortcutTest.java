package dev.arkdb.daemon.server.connections;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ShortcutTest {
  @ParameterizedTest
  @CsvSource({
    "7n, 7",
    "99999999u, 99999999000",
    "5m, 5000000",
    "2S, 2000000000",
    "1M, 60000000000",
    "99999999H, 9223372036854775807",
    "0m, 0",
    ", -1",
    "m, -1",
    "5, -1",
    "5x, -1",
    "-5m, -1",
    "123456789m, -1"
  })
  void aTimeoutIsReadAsGrpcWritesIt(String header, long nanos) {
    assertThat(Shortcut.nanos(header)).isEqualTo(nanos);
  }
}
