package dev.arkdb.e2e.process;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Configuration;
import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.MemberStatus;
import dev.arkdb.api.v1.ReconfigureRequest;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Condition;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("release")
class MembershipTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  @ParameterizedTest(name = "killing the primary in the dual configuration: {0}")
  @ValueSource(booleans = {false, true})
  void aSetGrowsShrinksAndIsReplacedUnderWrites(boolean killing) throws Exception {
    set.found(List.of(member("m1")));
    try (var writers = new Writers(set.client(), 2)) {
      add(false, "m2", "m3");
      writers.awaitMore(50);
      add(killing, "m4", "m5");
      writers.awaitMore(50);
      add(killing, "m6", "m7", "m8", "m9");
      writers.awaitMore(50);
      assertThat(voters()).hasSize(9);
      remove(killing, "m4", "m5", "m6", "m7", "m8", "m9");
      writers.awaitMore(50);
      assertThat(voters()).containsExactlyInAnyOrder("m1", "m2", "m3");
      add(false, "n1", "n2", "n3");
      remove(killing, "m1", "m2", "m3");
      writers.awaitMore(50);

      assertThat(voters()).containsExactlyInAnyOrder("n1", "n2", "n3");
      writers.assertNothingLost();
      System.out.printf("Confirmed and found: %d%n", writers.confirmed());
    }
    set.assertEqualData(Writers.COLLECTION);
  }

  @Test
  void aNewcomerCatchesUpWithOneSnapshotUnderLoad() throws Exception {
    int megabytes = Integer.getInteger("ark.snapshot.megabytes", 100);
    set.found(
        Stream.of("a", "b", "c").map(name -> member(name).flags("--oplog-size", "16Mi")).toList());
    ArkClient ark = set.client();
    var random = new Random(1);
    byte[] value = new byte[10_000];
    for (int megabyte = 0; megabyte < megabytes; megabyte++) {
      var batch = new Batch();
      for (int i = 0; i < 100; i++) {
        random.nextBytes(value);
        batch.put(
            "bulk",
            ByteString.copyFromUtf8(megabyte + "-" + i),
            ByteString.copyFrom(value),
            Condition.NONE);
      }
      ark.write(batch);
    }
    set.awaitHealthy();
    MemberProcess newcomer = member("d").flags("--oplog-size", "16Mi").start();
    newcomer.awaitListening();

    try (var writers = new Writers(ark, 4)) {
      long start = System.nanoTime();
      set.cli().run("member", "add", newcomer.spec()).ok();
      System.out.printf(
          "%d MB copied in %d s, beside %d writes%n",
          megabytes, NANOSECONDS.toSeconds(System.nanoTime() - start), writers.confirmed());
      writers.assertNothingLost();
    }

    assertThat(newcomer.metric("ark_snapshots_installed_total", "")).isEqualTo(1);
    assertThat(voters()).contains("d");
    set.assertEqualData("bulk", Writers.COLLECTION);
  }

  /** The long timeout lets a primary hold a dual configuration while its majority is frozen. */
  private MemberProcess member(String name) {
    return set.add(name).flags("--election-timeout", "4s");
  }

  private List<String> voters() {
    return set.status().getMembersList().stream()
        .map(MemberStatus::getMember)
        .filter(Member::getVoting)
        .map(Member::getName)
        .toList();
  }

  private void add(boolean killing, String... names) {
    Cli cli = set.cli();
    List<MemberProcess> newcomers = Stream.of(names).map(name -> member(name).start()).toList();
    newcomers.forEach(MemberProcess::awaitListening);
    String command =
        "ark member add --timeout 30s "
            + newcomers.stream().map(MemberProcess::spec).collect(Collectors.joining(" "));
    if (killing) {
      cli.shell(command + " --non-voting").ok();
      killInsideChangeTo(
          members -> members.map(member -> member.toBuilder().setVoting(true).build()));
    }
    cli.shell(command).ok();
    assertThat(voters()).contains(names);
  }

  private void remove(boolean killing, String... names) {
    if (killing) {
      killInsideChangeTo(
          members -> members.filter(member -> !List.of(names).contains(member.getName())));
    }
    // The change that the kill interrupted may have been finished, or rolled back.
    if (voters().contains(names[0])) {
      set.cli().shell("ark member remove --timeout 30s " + String.join(" ", names)).ok();
    }
    assertThat(voters()).doesNotContain(names);
    LocalSet.killAll(Stream.of(names).map(set::member).toList());
  }

  /** Freezes all but the primary and a witness, so that the dual configuration cannot commit. */
  private void killInsideChangeTo(UnaryOperator<Stream<Member>> change) {
    SetStatus before = set.awaitHealthy();
    MemberProcess primary = set.member(before.getPrimary());
    MemberProcess witness =
        set.member(
            before.getMembersList().stream()
                .filter(member -> member.getSyncSource().equals(primary.name()))
                .findFirst()
                .orElseThrow()
                .getMember()
                .getName());
    List<MemberProcess> frozen =
        set.running().stream()
            .filter(member -> !member.equals(primary) && !member.equals(witness))
            .toList();
    var wanted =
        Configuration.newBuilder()
            .addAllMembers(
                change
                    .apply(before.getMembersList().stream().map(MemberStatus::getMember))
                    .toList());

    frozen.forEach(MemberProcess::freeze);
    var request =
        primary
            .admin()
            .reconfigure(
                ReconfigureRequest.newBuilder()
                    .setBasedOn(before.getConfigurationGtid())
                    .setConfiguration(wanted)
                    .build());
    eventually("the dual configuration")
        .failFast(() -> assertThat(request).isNotDone())
        .until(() -> witness.view().filter(view -> view.getOldVotersCount() > 0).isPresent());
    primary.kill();
    frozen.forEach(MemberProcess::thaw);

    eventually("a new primary to settle the change")
        .until(set::status, status -> !status.getChanging());
    primary.start().awaitListening();
    set.awaitHealthy();
  }
}
