package dev.arkdb.e2e.process;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.testkit.Relay;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What administrators do with members' directories: copy them, and carry them elsewhere. */
@Tag("slow")
class CopiesAndMovesTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  @Test
  void aCopyOnAnotherPortNeverMakesAMajority() {
    set.found("a", "b", "c");
    MemberProcess primary = set.primary();
    List<MemberProcess> secondaries = set.secondaries();
    MemberProcess twin = set.copy(secondaries.get(0), "twin").start();
    twin.awaitListening();
    LocalSet.killAll(secondaries);

    // The first attempt may find the primary in office, and the later ones would find a new one.
    Cli cli = set.cliOf(primary.address() + "," + twin.address());
    for (int attempt = 0; attempt < 3; attempt++) {
      assertThat(cli.run("put", "c", "k", "v", "--timeout", "4s").exitCode()).isNotZero();
    }
    assertThat(set.running()).allMatch(each -> each.view().orElseThrow().getPrimary().isEmpty());
  }

  @Test
  @Tag("release")
  void copiesOfEveryMemberDisturbNobodyAndStatusGivesBothAddresses() throws InterruptedException {
    // A member is frozen while it is copied, which must not look like its death.
    List<MemberProcess> members =
        Stream.of("a", "b", "c")
            .map(name -> set.add(name).flags("--election-timeout", "3s"))
            .toList();
    set.found(members);
    Cli cli = set.cli();
    try (var writers = new Writers(set.client(), 2)) {
      long term = set.status().getTerm();
      List<MemberProcess> twins =
          members.stream().map(member -> set.copy(member, member + "-twin")).toList();
      twins.forEach(MemberProcess::start);

      eventually("a warning of each copy")
          .untilAsserted(
              () -> {
                String status = cli.run("status").ok();
                for (int i = 0; i < members.size(); i++) {
                  assertThat(status)
                      .containsPattern(
                          "Warning: A copy of member %s runs at %s.* %s"
                              .formatted(
                                  members.get(i),
                                  twins.get(i).address(),
                                  members.get(i).address()));
                }
              });
      writers.awaitMore(200);
      writers.assertNothingLost();
      assertThat(set.running()).allMatch(each -> each.view().orElseThrow().getTerm() == term);
      assertThat(set.cliOf(twins.get(0).address()).run("status").ok()).contains("runs on a copy");
    }
  }

  @Test
  @Tag("release")
  void everyMemberMovesInTurnUnderLoadByTheCommandThatStatusNames() throws InterruptedException {
    List<MemberProcess> members = set.found("a", "b", "c");
    try (var writers = new Writers(set.client(), 2)) {
      for (MemberProcess old : members) {
        MemberProcess moved = set.move(old).start();
        String command = "ark member set " + moved + " --address " + moved.address();
        eventually("status to name the command")
            .atMost(Duration.ofSeconds(45))
            .until(() -> set.cli().run("status").ok().contains(command));

        set.cliOf(moved.address()).shell(command).ok();
        assertThat(set.awaitHealthy().getWarningsList()).isEmpty();
        writers.awaitMore(50);
      }
      writers.assertNothingLost();
    }
    assertThat(set.status().getMembersList())
        .extracting(member -> member.getMember().getAddress())
        .containsExactlyElementsOf(set.running().stream().map(MemberProcess::address).toList());
    set.assertEqualData(Writers.COLLECTION);
  }

  @Test
  @Tag("release")
  void aMemberThatSleptThroughEveryMoveCatchesUp() {
    List<MemberProcess> members = set.found("a", "b", "c", "d", "e");
    MemberProcess sleeper = members.get(4);
    sleeper.terminate();
    for (MemberProcess old : members.subList(0, 4)) {
      MemberProcess moved = set.move(old).start();
      moved.awaitListening();
      set.cli().run("member", "set", moved.name(), "--address", moved.address()).ok();
    }
    set.cli().run("put", "c", "k", "v").ok();

    sleeper.start();
    set.awaitHealthy();
    set.assertEqualData("c");
  }

  /** The first way of "When a majority has moved" in docs/operating/moves.md. */
  @Test
  @Tag("release")
  void aSetWhoseAddressesHaveAllChangedComesBackThroughRelaysAtTheOldOnes() throws IOException {
    List<MemberProcess> members = set.found("a", "b", "c");
    set.cli().run("put", "c", "k", "v").ok();
    String setId = set.status().getSetId();
    List<MemberProcess> moved = members.stream().map(set::move).toList();
    moved.forEach(member -> member.start().awaitListening());

    try (var toA =
            new Relay("127.0.0.1", members.get(0).port(), moved.get(0).port(), Duration.ZERO);
        var toB =
            new Relay("127.0.0.1", members.get(1).port(), moved.get(1).port(), Duration.ZERO)) {
      set.status();
      for (MemberProcess member : moved) {
        set.cli().run("member", "set", member.name(), "--address", member.address()).ok();
      }
      assertThat(List.of(toA, toB)).allMatch(relay -> relay.bytesPassed() > 0);
    }

    set.cli().run("put", "c", "other", "v", "-w", "3").ok();
    assertThat(set.awaitHealthy().getSetId()).isEqualTo(setId);
    assertThat(set.cli().run("get", "c", "k").ok()).isEqualTo("v");
  }

  /** The second way of "When a majority has moved" in docs/operating/moves.md. */
  @Test
  @Tag("release")
  void aSetWhoseAddressesHaveAllChangedComesBackThroughRecover() throws IOException {
    List<MemberProcess> members = set.found("a", "b", "c");
    set.cli().run("put", "c", "k", "v", "-w", "3").ok();
    String setId = set.status().getSetId();
    List<MemberProcess> moved = members.stream().map(set::move).toList();
    moved.forEach(MemberProcess::start);
    Cli cli = set.cli();
    eventually("status to say what is wrong")
        .until(() -> cli.run("status").out().contains("but the set knows it at"));

    LocalSet.killAll(moved);
    cli.run("recover", "--dir", moved.get(0).directory().toString(), "--confirm", setId).ok();
    moved.get(1).wipe();
    moved.get(2).wipe();
    moved.forEach(MemberProcess::start);
    moved.forEach(MemberProcess::awaitListening);
    cli.run("init", moved.get(0).spec(), moved.get(1).spec(), moved.get(2).spec()).ok();

    assertThat(cli.run("get", "c", "k").ok()).isEqualTo("v");
    set.assertEqualData("c");
  }

  @Test
  void aCopyAtAFixedAddressContactsNobody() throws IOException {
    MemberProcess original = set.found("a", "b", "c").get(0);
    MemberProcess twin = set.copy(original, "twin").flags("--fixed-address").start();
    assertThat(twin.awaitListening().getSelf().getNote()).contains("contacts nobody");

    eventually("three election timeouts with no word of the copy")
        .during(Duration.ofSeconds(3))
        .until(() -> original.view().orElseThrow().getWarningsCount() == 0);
    assertThat(twin.metric("ark_peer_sent_bytes_total", "")).isZero();
  }
}
