package dev.arkdb.e2e.process;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.protobuf.ByteString;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Condition;
import dev.arkdb.client.Item;
import dev.arkdb.client.Options;
import dev.arkdb.testkit.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("slow")
class AdminCommandsTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  @Test
  void aSetIsFoundedInspectedAndHandedOver() throws IOException {
    List<MemberProcess> members =
        Stream.of("a", "b", "c")
            .map(name -> set.add(name).tag("site", name.equals("c") ? "fra" : "dub").start())
            .toList();
    Cli ark = set.cliOf(set.member("b").address());
    String init =
        "ark init --timeout 60s --write-concern two-sites=site:2 "
            + members.stream().map(MemberProcess::spec).collect(Collectors.joining(" "));

    assertThat(ark.shell(init).ok()).contains("PRIMARY", "site=fra", "two-sites=site:2");
    String setId = set.status().getSetId();
    assertThat(ark.shell(init).ok()).contains(setId);
    assertThat(ark.run("init", members.get(0).spec()).failed(1))
        .contains("already belongs to the set " + setId);

    String successor = set.secondaries().get(0).name();
    assertThat(ark.run("step-down", "--to", successor).ok())
        .startsWith(successor + " is the primary");
    JsonNode status = new ObjectMapper().readTree(ark.run("status", "-o", "json").ok());
    assertThat(status.get("primary").asText()).isEqualTo(successor);
    assertThat(status.get("members").findValuesAsText("role"))
        .containsExactlyInAnyOrder("PRIMARY", "SECONDARY", "SECONDARY");

    String version = ark.run("put", "c", "k", "far", "-w", "two-sites").ok();
    assertThat(
            ark.run(
                    "get",
                    "c",
                    "k",
                    "-r",
                    "majority",
                    "--read-from",
                    "site=fra",
                    "--after",
                    version)
                .ok())
        .isEqualTo("far");
    assertThat(ark.run("member", "remove", "z").failed(1)).contains("It has a, b, c.");

    set.secondaries().get(0).kill();
    assertThat(set.cli().run("put", "c", "k", "v", "-w", "3", "--timeout", "8s").failed(4))
        .isNotEmpty();
  }

  @Test
  void anUnreachableSetIsOneLineAndExitCodeOne() throws IOException {
    int port = Ports.free(1);
    Path hosts = Files.writeString(set.scratch().resolve("hosts"), "127.0.0.1 localhost");
    Cli ark =
        set.cliOf("127.0.0.1:" + port + ",gone.test:" + port)
            .with("ARK_JAVA_OPTS", "-Djdk.net.hosts.file=" + hosts);

    for (String command : List.of("ark put c k v", "ark status")) {
      assertThat(ark.shell(command + " --timeout 2s").failed(1))
          .contains("127.0.0.1:" + port, "gone.test")
          .hasLineCount(1);
    }
  }

  @Test
  @Tag("release")
  void aMemberIsEditedAndReadmittedAfterItsDirectoryWasEmptied() throws IOException {
    set.found("a", "b", "c");
    set.client().collection("c").put("k", "v");
    MemberProcess wiped = set.secondaries().get(0);
    wiped.wipe();
    wiped.start().awaitListening();
    Cli ark = set.cli();
    eventually("status to explain")
        .untilAsserted(
            () -> assertThat(ark.run("status").ok()).contains("JOINING", wiped.name() + ": "));

    assertThat(ark.run("member", "add", wiped.spec()).ok()).doesNotContain("JOINING");
    set.assertEqualData("c");

    ark.run("member", "set", wiped.name(), "--priority", "5", "--tag", "rack=7").ok();
    eventually("the preferred member to take over").until(() -> set.primary().equals(wiped));
    assertThat(ark.run("write-concern", "set", "racked=rack:1").ok()).contains("racked=rack:1");
    ark.run("put", "c", "k", "w", "-w", "racked").ok();
    assertThat(ark.run("write-concern", "remove", "racked").ok()).doesNotContain("racked");
  }

  @Test
  @Tag("release")
  void aRolledBackWriteIsListedAndCanBeWrittenBack() {
    set.found(
        Stream.of("a", "b", "c")
            .map(name -> set.add(name).flags("--election-timeout", "3s"))
            .toList());
    MemberProcess old = set.primary();
    List<MemberProcess> others = set.secondaries();
    ArkClient lonely = set.clientOf(old);
    ByteString binary = ByteString.copyFrom(new byte[] {-1, 0, '\n'});
    lonely.collection("c").put("doomed", "kept");

    LocalSet.killAll(others);
    lonely.write(
        new Batch()
            .put("c", binary, binary, Condition.NONE)
            .delete("c", "doomed")
            .increment("c", "n", 7),
        Options.DEFAULT.writeConcern("1"));
    old.kill();
    others.forEach(MemberProcess::start);
    ArkCollection collection = set.client().collection("c");
    collection.put("later", "write");
    old.start().awaitListening();
    set.awaitHealthy();
    set.assertEqualData("c");
    assertThat(collection.get(binary)).isEmpty();

    Cli ark = set.cliOf(others.get(0).address());
    assertThat(ark.run("rollbacks").ok()).contains("doomed", "\\xff\\x00\\n");
    assertThat(ark.shell("ark rollbacks -o json | ark batch -").ok()).isEqualTo("Applied 1 batch.");

    assertThat(collection.get(binary).map(Item::value)).contains(binary);
    assertThat(collection.get("doomed")).isEmpty();
    assertThat(collection.get("n").map(Item::text)).contains("7");
  }
}
