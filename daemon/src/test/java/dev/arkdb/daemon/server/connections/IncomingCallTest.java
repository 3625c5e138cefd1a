package dev.arkdb.daemon.server.connections;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.Deadline;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.NullSource;
import org.junit.jupiter.params.provider.ValueSource;

class IncomingCallTest {
  @ParameterizedTest
  @CsvSource({
    "7n, 7",
    "99999999u, 99999999000",
    "5m, 5000000",
    "2S, 2000000000",
    "1M, 60000000000",
    "99999999H, 9223372036854775807",
    "0m, 0"
  })
  void aTimeoutIsReadAsGrpcWritesIt(String header, long nanos) {
    Deadline earliest = Deadline.after(nanos, NANOSECONDS);

    assertThat(IncomingCall.deadline(header))
        .isBetween(earliest, Deadline.after(nanos, NANOSECONDS));
  }

  @ParameterizedTest
  @NullSource
  @ValueSource(strings = {"m", "5", "5x", "-5m", "123456789m"})
  void anythingElseCountsAsNone(String header) {
    assertThat(IncomingCall.deadline(header)).isNull();
  }
}
