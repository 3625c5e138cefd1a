package dev.arkdb.daemon.server.connections;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class WaitingCallsTest {
  private static final long SECOND = 1_000_000_000;
  private final WaitingCalls calls = new WaitingCalls();

  @Test
  void onlyALateComerToAQueueThatIsTooSlowForItIsAFlood() {
    for (int i = 0; i < 900; i++) {
      assertThat(calls.isFloodFor(5 * SECOND, i * SECOND / 1_000)).isFalse();
      calls.add(i * SECOND / 1_000);
    }
    for (int i = 0; i < 400; i++) {
      calls.remove(true);
    }

    // The 500 that are left need five seconds more.
    assertThat(calls.isFloodFor(9 * SECOND, 4 * SECOND)).isTrue();
    assertThat(calls.isFloodFor(11 * SECOND, 4 * SECOND)).isFalse();

    while (!calls.isEmpty()) {
      calls.remove(false);
    }
    calls.add(60 * SECOND);
    assertThat(calls.isFloodFor(SECOND / 10, 60 * SECOND)).isFalse();
  }
}
