package dev.arkdb.daemon.log;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JumpTest {
  private static final Instant NOW = Instant.parse("2100-01-01T00:00:00Z");

  /** The last is a revision that was imported or raised above the clock. */
  @ParameterizedTest
  @ValueSource(longs = {1, 5_000_000_000L, 4_000_000_000_000_000L})
  void aLaterRestoreOfOneBackupBeginsPastWhatTheEarlierCanHaveGivenOut(long latest) {
    long first = Jump.number(latest, NOW);
    long second = Jump.number(latest, NOW.plusSeconds(1));

    assertThat(first).isGreaterThan(latest + 1_000_000_000);
    assertThat(second).isGreaterThanOrEqualTo(first + 1_000_000).isLessThan(1L << 53);
  }

  @Test
  void aClockThatIsBehindOrNotSetStillGivesHigherNumbers() {
    long jumped = Jump.number(1, NOW);

    assertThat(Jump.number(jumped, NOW.minusSeconds(5)))
        .isBetween(jumped + 1_000_000, jumped + 60_000_000);
    assertThat(Jump.number(1, Instant.EPOCH)).isGreaterThan(1_000_000_000);
    assertThat(Jump.term(jumped, Instant.EPOCH)).isGreaterThan(jumped);
  }
}
