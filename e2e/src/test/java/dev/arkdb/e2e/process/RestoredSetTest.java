package dev.arkdb.e2e.process;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.api.v1.Configuration;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Position;
import dev.arkdb.client.ReadConcern;
import dev.arkdb.client.Version;
import dev.arkdb.client.Watch;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A restored set is a new set, and must not pass for the old one. */
@Tag("release")
class RestoredSetTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  private Path backUp() {
    Path backup = set.scratch().resolve("backup.ark");
    set.cli().run("backup", backup.toString()).ok();
    return backup;
  }

  private MemberProcess restored(Path backup, String name) {
    MemberProcess member = set.add(name);
    set.cliOf(member.address())
        .run("restore", backup.toString(), "--dir", member.directory().toString())
        .ok();
    return member.start();
  }

  @Test
  void initRefusesSeveralRestoredDirectoriesBeforeItChangesAnything() throws IOException {
    MemberProcess old = set.found("old").get(0);
    set.cli().run("put", "c", "k", "v").ok();
    Path backup = backUp();
    old.kill();
    List<MemberProcess> members =
        Stream.of("a", "b", "c").map(name -> restored(backup, name)).toList();
    String[] init = {"init", members.get(0).spec(), members.get(1).spec(), members.get(2).spec()};

    assertThat(set.cli().run(init).failed(1))
        .contains("a, b, c", "Nothing changed", "Keep the directory of a", "empty directories");
    var configuration = Configuration.newBuilder();
    members.forEach(member -> configuration.addMembers(member.entry()));
    assertThatThrownBy(() -> members.get(0).admin().found(configuration.build()).join())
        .hasMessageContaining("holds restored data");
    assertThat(members).allMatch(member -> member.view().orElseThrow().getSetId().isEmpty());

    members.get(1).wipe();
    members.get(1).start();
    members.get(2).wipe();
    members.get(2).start();
    set.cli().run(init).ok();
    assertThat(set.cli().run("get", "c", "k").ok()).isEqualTo("v");
    set.assertEqualData("c");

    MemberProcess late = restored(backup, "d");
    assertThat(
            set.cliOf(members.get(0).address())
                .run("member", "add", late.spec(), "--catch-up-timeout", "5s")
                .failed(1))
        .contains("holds restored data");
  }

  @Test
  void aPositionThatTheSetNeverHeldIsRefusedByEveryMember() {
    set.found("a", "b", "c");
    String sameTerm = set.status().getTerm() + ".500";
    for (MemberProcess member : List.of(set.primary(), set.secondaries().get(0))) {
      for (String position : List.of("9.500", sameTerm)) {
        ArkCollection after =
            set.clientOf(member)
                .collection("c")
                .with(
                    options ->
                        options.after(Version.parse(position)).timeout(Duration.ofSeconds(20)));
        String cause = position + " is not in this set's log";

        assertThatThrownBy(() -> after.watch("")).hasMessageContaining(cause);
        for (ReadConcern concern : ReadConcern.values()) {
          assertThatThrownBy(() -> after.with(options -> options.readConcern(concern)).get("k"))
              .hasMessageContaining(cause);
        }
      }
    }
    assertThat(set.cli().run("watch", "c", "--after", "9.500").failed(1))
        .contains("before a restore");
  }

  @Test
  void aPositionOfTheLostFutureIsRefusedAfterARestoreWithOrWithoutItsSet() {
    MemberProcess old = set.found("old").get(0);
    set.cli().run("put", "c", "k", "before").ok();
    Path backup = backUp();
    // Two more terms bring the old set to where a restored one would begin if it counted on.
    for (int restart = 0; restart < 2; restart++) {
      old.terminate();
      old.start().awaitListening();
      set.awaitHealthy();
    }
    ArkCollection collection = set.client().collection("c");
    Position saved;
    try (Watch watch = collection.watch("")) {
      saved = watch.toSave(collection.put("k", "lost in the restore"));
    }
    assertThat(set.cli().run("watch", "c", "--after", "0.0", "--limit", "2", "--with-set-id").ok())
        .contains(saved.toString());
    assertThat(set.cli().run("get", "c", "k", "--after", saved.toString()).ok()).startsWith("lost");
    old.kill();

    MemberProcess member = restored(backup, "new");
    set.cli().run("init", member.spec()).ok();
    assertThat(set.client().collection("c").put("k", "other")).isGreaterThan(saved.version());

    for (String command : List.of("watch c", "get c k", "scan c")) {
      assertThat(set.cli().shell("ark " + command + " --after " + saved).failed(1))
          .contains(
              "is from the set " + saved.setId(), "this is the set " + set.status().getSetId());
      assertThat(set.cli().shell("ark " + command + " --after " + saved.version()).failed(1))
          .contains("restore");
    }
  }
}
