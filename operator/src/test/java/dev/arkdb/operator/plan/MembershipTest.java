package dev.arkdb.operator.plan;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class MembershipTest {
  @Test
  void foundsOnceEveryMemberAnswers() {
    var scenario = new Scenario(Scenario.layout(3, "a", "b", "c"));
    scenario.stop("s-c-0", Host.State.PENDING);
    assertThat(scenario.reasons()).containsExactly("WaitingForMembers");
    scenario.start("s-c-0");
    assertThat(scenario.reasons()).containsExactly("Founding", "Healthy");
    assertThat(scenario.set.configuration().voters()).containsExactly("s-a-0", "s-b-0", "s-c-0");
  }

  @Test
  void aWipedFounderIsReadmittedAndFoundsNothing() {
    var scenario = Scenario.healthy(3);
    scenario.set.wipe("s-0");
    scenario.recordedSetId = "";
    assertThat(scenario.reasons()).containsExactly("Readmitting", "Reconfiguring", "Healthy");
  }

  @Test
  void aSetThatLostEveryDiskIsNotFoundedAgain() {
    var scenario = Scenario.healthy(3);
    scenario.hosts().forEach(scenario.set::wipe);
    assertThat(scenario.reasons()).containsExactly("MajorityLost");
  }

  @Test
  void volumesOfAnEarlierLayoutStopTheFounding() {
    var scenario = new Scenario(Scenario.layout(1, "b"));
    scenario.olderVolumes = List.of("s-a-0");
    assertThat(scenario.reasons()).containsExactly("OlderVolumes");
  }

  @Test
  void aWriteConcernThatACollectionRequiresStays() {
    Layout without = Scenario.layout(3, "a", "b", "c");
    var twoZones = new WriteConcern("two-zones", new TreeMap<>(Map.of("zone", 2)), true);
    var scenario = new Scenario(new Layout("s", 3, without.zones(), List.of(twoZones), false));
    scenario.settle();
    scenario.set.requiredConcerns.put("two-zones", "orders");

    scenario.layout = without;
    assertThat(scenario.reasons()).containsExactly("WriteConcernInUse");
    assertThat(scenario.step().message()).contains("orders", "two-zones");

    scenario.set.requiredConcerns.clear();
    assertThat(scenario.reasons()).containsExactly("Reconfiguring", "Healthy");
  }

  @Test
  void aSetDoesNotShrinkBelowTheNumberThatACollectionRequires() {
    var scenario = Scenario.healthy(5);
    scenario.set.requiredConcerns.put("4", "orders");
    scenario.layout = Scenario.layout(3);
    assertThat(scenario.reasons()).containsExactly("WriteConcernInUse");
  }

  @Test
  void aMemberWhoseDataDiffersStallsTheSetAndIsLeftAlone() {
    var scenario = Scenario.healthy(3);
    scenario.set.differing.add("s-2");
    assertThat(scenario.reasons()).containsExactly("DataDiffers");
    assertThat(scenario.step().message()).contains("s-2", "Delete its claim");
  }

  @Test
  void dataOfAnotherSetStopsEverything() {
    var scenario = Scenario.healthy(3);
    scenario.recordedSetId = "other";
    assertThat(scenario.reasons()).containsExactly("ForeignData");
  }

  @Test
  void aSwappedZoneStaysUntilItsSuccessorHasCome() {
    var scenario = Scenario.healthy(3, "a", "b", "c");
    scenario.layout = Scenario.layout(3, "d", "b", "c");
    scenario.stop("s-d-0", Host.State.PENDING);
    assertThat(scenario.reasons()).containsExactly("WaitingForNewcomers");
    assertThat(scenario.hosts()).contains("s-a-0");

    scenario.start("s-d-0");
    assertThat(scenario.reasons())
        .containsExactly("Admitting", "HandingOver", "Reconfiguring", "Healthy");
    assertThat(scenario.hosts()).containsExactly("s-b-0", "s-c-0", "s-d-0");
  }

  @Test
  void nobodyIsStoppedWhileThereIsNoPrimary() {
    var scenario = Scenario.healthy(5);
    scenario.hosts().forEach(name -> scenario.stop(name, Host.State.PENDING));
    scenario.layout = Scenario.layout(3);
    assertThat(scenario.reasons()).containsExactly("NoPrimary");
    assertThat(scenario.hosts()).hasSize(5);
  }

  @Test
  void doesNotShrinkOntoMembersThatAreDown() {
    var scenario = Scenario.healthy(5);
    scenario.stop("s-1", Host.State.PENDING);
    scenario.stop("s-2", Host.State.PENDING);
    scenario.layout = Scenario.layout(3);
    assertThat(scenario.reasons()).containsExactly("WaitingForMajority");
  }

  @Test
  void unreachableMembersAreNotRepaired() {
    var scenario = Scenario.healthy(3);
    scenario.hosts().forEach(scenario.set::stop);
    scenario.mark(Host.Mark.OUTDATED, scenario.hosts());
    assertThat(scenario.reasons()).containsExactly("MembersUnreachable");
  }

  @Test
  void anyLayoutLeadsToAnyOther() {
    var random = new Random(1);
    var scenario = Scenario.healthy(1);
    for (int round = 0; round < 100; round++) {
      var zones = new ArrayList<>(List.of("a", "b", "c", "d", "e", "f"));
      Collections.shuffle(zones, random);
      scenario.layout =
          Scenario.layout(
              1 + random.nextInt(round % 5 == 0 ? 23 : 9),
              zones.subList(0, random.nextInt(4)).toArray(String[]::new));
      if (random.nextInt(3) == 0) {
        // The spec changes again in mid-change.
        scenario.step();
        continue;
      }
      assertThat(scenario.reasons()).as("round %d", round).endsWith("Healthy");
      Configuration wanted = scenario.layout.configuration(name -> name);
      assertThat(scenario.set.configuration().voters()).isEqualTo(wanted.voters());
      assertThat(scenario.hosts()).containsExactlyInAnyOrderElementsOf(wanted.names());
    }
  }

  @Test
  void theLargestSetMovesToAnotherZone() {
    var scenario = Scenario.healthy(23, "a");
    scenario.layout = Scenario.layout(23, "b");
    assertThat(scenario.reasons()).endsWith("Healthy");
  }
}
