package dev.arkdb.daemon.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.contract.Effects;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** A sample of the random simulation. CI runs more of it through e2e/simulate. */
class SimulationTest {
  @Test
  void firstSeedsKeepEveryInvariantAndReachEveryKindOfEvent() {
    var seen = EnumSet.noneOf(Effects.Event.class);
    LongStream.rangeClosed(1, 300)
        .forEach(seed -> Simulation.run(seed, null, (host, event) -> seen.add(event)));
    assertThat(seen).containsExactly(Effects.Event.values());
  }

  @Test
  void oneSeedGivesOneTraceInTwoJvms() throws IOException, InterruptedException {
    var here = new ArrayList<String>();
    LongStream.rangeClosed(1, 3)
        .forEach(seed -> Simulation.run(seed, here::add, (host, event) -> {}));

    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    Process other =
        new ProcessBuilder(
                java,
                "-Dfile.encoding=UTF-8",
                "-cp",
                System.getProperty("java.class.path"),
                Simulate.class.getName(),
                "--seeds",
                "3",
                "--trace")
            .start();
    List<String> there = other.inputReader(UTF_8).lines().toList();

    assertThat(other.waitFor()).isZero();
    assertThat(here).hasSizeGreaterThan(1_000).isEqualTo(there.subList(0, there.size() - 2));
  }
}
