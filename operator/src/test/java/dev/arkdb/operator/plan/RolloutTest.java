package dev.arkdb.operator.plan;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class RolloutTest {
  private final Scenario scenario = Scenario.healthy(3);

  @Test
  void secondariesGoFirstAndThePrimaryHandsOverOnce() {
    scenario.mark(Host.Mark.OUTDATED, scenario.hosts());
    assertThat(scenario.settle())
        .extracting(Step::message)
        .containsExactly(
            "Restarting s-1 with the new spec; the others keep the majority.",
            "Restarting s-2 with the new spec; the others keep the majority.",
            "Handing over to s-1, since s-0 is to restart.",
            "Restarting s-0 with the new spec; the others keep the majority.",
            "Every member is caught up.");
  }

  @Test
  void aBadSpecTouchesOneMemberAndItsRevertHealsIt() {
    scenario.mark(Host.Mark.OUTDATED, scenario.hosts());
    scenario.step();
    scenario.stop("s-1", Host.State.FAILING);
    assertThat(scenario.reasons()).containsExactly("MemberFailing");

    scenario.marks.clear();
    scenario.mark(Host.Mark.OUTDATED, List.of("s-1"));
    assertThat(scenario.reasons()).containsExactly("Restarting", "Healthy");
  }

  @Test
  void aBrokenMemberGoesFirst() {
    scenario.mark(Host.Mark.OUTDATED, scenario.hosts());
    scenario.stop("s-2", Host.State.RUNNING);
    assertThat(scenario.step().message()).startsWith("Restarting s-2");
  }

  @Test
  void thePrimaryLeavesACordonedNodeAndStaysAway() {
    scenario.mark(Host.Mark.CORDONED, List.of("s-0"));
    scenario.settle();
    assertThat(scenario.set.primary()).isEqualTo("s-1");
    scenario.marks.clear();
    scenario.settle();
    assertThat(scenario.set.primary()).isEqualTo("s-1");
  }

  @Test
  void deletedVolumesAreReplacedOneAtATime() {
    String id = scenario.recordedSetId;
    scenario.mark(Host.Mark.LOSING_VOLUME, scenario.hosts());
    assertThat(scenario.reasons())
        .startsWith("Restarting", "Readmitting", "Reconfiguring", "Restarting")
        .endsWith("Healthy");
    assertThat(scenario.recordedSetId).isEqualTo(id);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void aDeletedVolumeThatTheMajorityNeedsIsHeldOnTo(int members) {
    var small = Scenario.healthy(members);
    small.mark(Host.Mark.LOSING_VOLUME, small.hosts());
    assertThat(small.reasons()).containsExactly("VolumeDeleted");
    small.layout = Scenario.layout(3);
    assertThat(small.reasons()).endsWith("Healthy");
  }

  @Test
  void aMemberThatCannotMountItsDeletedVolumeGetsANewOne() {
    scenario.stop("s-2", Host.State.FAILING);
    scenario.mark(Host.Mark.LOSING_VOLUME, List.of("s-2"));

    assertThat(scenario.reasons()).startsWith("Restarting", "Readmitting").endsWith("Healthy");
  }

  @ParameterizedTest
  @EnumSource(names = {"LOSING_VOLUME", "MOVING"})
  void withoutAMajorityNoVolumeIsLetGo(Host.Mark mark) {
    scenario.stop("s-1", Host.State.FAILING);
    scenario.stop("s-2", Host.State.FAILING);
    scenario.mark(mark, scenario.hosts());

    assertThat(scenario.reasons()).containsExactly("MemberFailing");
  }

  @Test
  void aMoveWaitsUntilEachMemberVotesAgain() {
    scenario.mark(Host.Mark.MOVING, scenario.hosts());

    assertThat(String.join(" ", scenario.reasons()))
        .matches("((HandingOver )?Restarting Readmitting Reconfiguring ){3}Healthy");
  }

  @Test
  void aClassThatDoesNotWorkCostsOneMember() {
    var five = Scenario.healthy(5);
    five.mark(Host.Mark.MOVING, five.hosts());
    five.step();
    five.stop("s-1", Host.State.FAILING);
    five.stop("s-2", Host.State.PENDING);

    assertThat(five.reasons()).containsExactly("MemberFailing");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void aSetThatCannotSpareAMemberDoesNotMove(int members) {
    var small = Scenario.healthy(members);
    small.mark(Host.Mark.MOVING, small.hosts());

    assertThat(small.reasons()).containsExactly("TooFewToMove");
  }

  @Test
  void aFullDiskIsNamedAndCanBeReplaced() {
    scenario.set.full.add("s-2");
    assertThat(scenario.step())
        .isEqualTo(
            new Step.Stall(
                "DiskFull",
                "s-2 has a full disk, and takes no more data. Raise spec.storage.size, or delete"
                    + " keys."));

    scenario.mark(Host.Mark.LOSING_VOLUME, List.of("s-2"));
    assertThat(scenario.step().message()).startsWith("Restarting s-2 with a new volume");
  }
}
