package dev.arkdb.operator.plan;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class RecoveryTest {
  private final Scenario scenario = Scenario.healthy(3);
  private final String oldId = scenario.recordedSetId;

  private void declare(String survivor) {
    scenario.recovery = Optional.of(new Recovery(survivor, oldId));
  }

  private void damage(String... names) {
    scenario.mark(Host.Mark.DAMAGED, List.of(names));
    List.of(names).forEach(name -> scenario.stop(name, Host.State.FAILING));
  }

  @Test
  void aDamagedMemberIsRebuilt() {
    damage("s-1");
    assertThat(scenario.reasons())
        .containsExactly("Rebuilding", "Readmitting", "Reconfiguring", "Healthy");
  }

  @Test
  void aDamagedMajorityIsLeftAlone() {
    damage("s-0", "s-1");
    assertThat(scenario.reasons()).containsExactly("MajorityLost");
  }

  @Test
  void aSetGoesOnFromItsSurvivorOnlyWhenTold() {
    scenario.set.wipe("s-0");
    scenario.set.wipe("s-1");
    assertThat(scenario.reasons()).containsExactly("MajorityLost");
    declare("s-2");
    assertThat(scenario.reasons())
        .containsExactly("Recovering", "Recovering", "Admitting", "Reconfiguring", "Healthy");
    assertThat(scenario.recordedSetId).isNotEqualTo(oldId);
    assertThat(scenario.reasons()).containsExactly("Healthy");
  }

  @Test
  void anEmptyMemberIsNoSurvivor() {
    scenario.set.wipe("s-0");
    scenario.set.wipe("s-1");
    declare("s-0");
    assertThat(scenario.reasons()).containsExactly("NoSurvivor");
  }

  @Test
  void aSetWithAPrimaryIsNotRecovered() {
    declare("s-2");
    assertThat(scenario.reasons()).containsExactly("Healthy");
  }

  @Test
  void anOldMemberThatReturnsIsRebuilt() {
    scenario.set.wipe("s-0");
    scenario.stop("s-1", Host.State.PENDING);
    declare("s-2");
    assertThat(scenario.reasons()).endsWith("WaitingForNewcomers");
    scenario.start("s-1");
    assertThat(scenario.reasons()).startsWith("Rebuilding").endsWith("Healthy");
  }

  @Test
  void aBackupComesInThroughASeedThatThenLeaves() {
    var restoring = new Scenario(new Layout("s", 3, List.of(), List.of(), true));
    restoring.set.cutLoose("s--restore-0");
    assertThat(restoring.reasons())
        .containsExactly("Restoring", "Admitting", "Reconfiguring", "Healthy");
    assertThat(restoring.hosts()).containsExactly("s-0", "s-1", "s-2");
  }
}
