package dev.arkdb.operator.plan;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CopiesTest {
  /** Makes the scenario that of a new resource in another namespace, and gives the old set's id. */
  private static String copy(Scenario scenario) {
    String setId = scenario.recordedSetId;
    scenario.set.seclude();
    scenario.domain = ".elsewhere";
    scenario.recordedSetId = "";
    return setId;
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3, 5})
  void copiedVolumesStallUntilARecoveryMakesThemASetOfTheirOwn(int members) {
    Scenario scenario = Scenario.healthy(members);
    String original = copy(scenario);
    Step stall = scenario.step();
    assertThat(stall).isInstanceOf(Step.Stall.class);
    assertThat(stall.reason()).isEqualTo("CopiedVolumes");
    assertThat(stall.message()).contains("s-0", original, "spec.recovery");

    scenario.recordedSetId = original;
    scenario.recovery = Optional.of(new Recovery("s-0", original));
    assertThat(scenario.reasons()).startsWith("Recovering", "Recovering").endsWith("Healthy");
    assertThat(scenario.recordedSetId).isNotEmpty().isNotEqualTo(original);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void aRecoveryThatCameWithTheCopyWaitsUntilTheStatusNamesTheSet(int members) {
    Scenario scenario = Scenario.healthy(members);
    scenario.recovery = Optional.of(new Recovery("s-0", copy(scenario)));

    assertThat(scenario.reasons()).containsExactly("CopiedVolumes");
  }
}
