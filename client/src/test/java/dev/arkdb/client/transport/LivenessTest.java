package dev.arkdb.client.transport;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class LivenessTest {
  private static List<Liveness.Step> steps(int millis, boolean expecting, long bytesInFlight) {
    var liveness = new Liveness();
    return LongStream.range(0, millis / Liveness.TICK_MILLIS)
        .mapToObj(tick -> liveness.tick(true, expecting, bytesInFlight))
        .toList();
  }

  @Test
  void anIdleConnectionIsPingedOnceASecondAndKept() {
    assertThat(steps(10_000, false, 0))
        .filteredOn(step -> step != Liveness.Step.WAIT)
        .hasSize(10)
        .containsOnly(Liveness.Step.PING);
  }

  @Test
  void silenceEndsAConnectionButLaterBehindMegabytes() {
    assertThat(steps(1_500, true, 0)).contains(Liveness.Step.GIVE_UP);
    assertThat(steps(5_000, true, 4 << 20)).doesNotContain(Liveness.Step.GIVE_UP);
  }
}
