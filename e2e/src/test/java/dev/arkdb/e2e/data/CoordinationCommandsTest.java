package dev.arkdb.e2e.data;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Batch;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The commands for leases, locks, collections and history. */
@Tag("slow")
class CoordinationCommandsTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  private Cli ark;

  @BeforeEach
  void found() {
    set.found("a");
    ark = set.cli();
  }

  @Test
  void leases() throws Exception {
    ark.run("put", "c", "brief", "v", "--ttl", "1s").ok();
    String id = ark.run("lease", "grant", "1h").ok();
    ark.run("put", "c", "k", "v", "--lease", id).ok();
    assertThat(ark.run("lease", "show", id).ok())
        .containsPattern(id + " +3600s")
        .containsPattern("\nc +k$");
    eventually("the brief key to go")
        .until(() -> set.client().collection("c").get("brief").isEmpty());
    assertThat(ark.run("lease", "list", "-o", "json").ok())
        .startsWith("{\"id\":\"" + id)
        .hasLineCount(1);
    ark.run("lease", "revoke", id).ok();
    assertThat(ark.run("lease", "keep-alive", id).failed(3)).contains("has ended");
    ark.run("get", "c", "k").failed(3);
  }

  @Test
  void aLockPassesOnTheExitCodeAndFencesWrites() {
    String script =
        "echo $ARK_FENCING_TOKEN; ark put c k v --if-lock job=$ARK_FENCING_TOKEN >/dev/null && exit"
            + " 7";

    Cli.Result first = ark.run("lock", "job", "--", "sh", "-c", script);

    assertThat(first.exitCode()).as(first.err()).isEqualTo(7);
    assertThat(ark.run("put", "c", "k", "w", "--if-lock", "job=" + first.out().strip()).failed(1))
        .contains("not held");
    assertThat(ark.run("lock", "job", "--", "no-such-program").failed(1))
        .contains("no-such-program");
    assertThat(set.client().leases().list()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aCommandAndItsChildrenAreStoppedWhenTheLockIsLostOrArkIsTerminated(boolean lost)
      throws Exception {
    ArkClient client = set.client();
    try (Cli.Running holder =
        ark.start("lock", "job", "--ttl", "3s", "--", "sh", "-c", "sleep 600 & echo $!; wait")) {
      eventually("the command to run").until(() -> holder.out().endsWith("\n"));
      ProcessHandle child = ProcessHandle.of(Long.parseLong(holder.out().strip())).orElseThrow();

      if (lost) {
        assertThat(ark.run("lock", "job", "--no-wait", "--", "true").failed(1))
            .contains("Another holds");
        client.leases().revoke(client.leases().list().get(0).id());
        assertThat(holder.finish().failed(4)).contains("was lost");
      } else {
        holder.process().destroy();
        assertThat(holder.finish().exitCode()).isEqualTo(143);
        assertThat(client.leases().list()).isEmpty();
      }

      // An orphan that nobody has reaped has no command.
      eventually("the child to end").until(() -> child.info().command().isEmpty());
    }
  }

  @Test
  void aTransactionPrintsWhatItsBranchFound() {
    byte[] text =
        """
        {"if": [{"collection": "c", "prefix": "", "exists": false}],
         "then": [{"op": "incr", "collection": "c", "key": "n"}],
         "else": [{"op": "get", "collection": "c", "key": "n"},
                  {"op": "delete-range", "collection": "c", "from": "a"}]}
        """
            .getBytes(UTF_8);

    assertThat(ark.pipe(text, "txn", "-").ok()).endsWith("[{\"op\":\"incr\",\"number\":1}]}");
    Cli.Result second = ark.pipe(text, "txn", "-");

    assertThat(second.failed(6)).contains("the key \"n\" in \"c\"");
    assertThat(second.out()).contains("\"succeeded\":false", "\"value\":\"1\"", "\"deleted\":1");
    assertThat(ark.pipe("{\"iff\": []}".getBytes(UTF_8), "txn", "-").failed(1))
        .contains("no field \"iff\"");
  }

  @Test
  void collectionsRangesAndHistory() {
    ark.run("collection", "set", "h", "--history").ok();
    ArkClient client = set.client();
    client.write(new Batch().put("h", "a1", "one").put("h", "a2", "two").put("h", "b", "three"));
    client.collection("h").put("b", "four");
    TransactionsTest.fill(client, "big", 1_500, "v");

    assertThat(ark.run("scan", "h", "--keys-only", "--reverse").ok()).isEqualTo("b\na2\na1");
    assertThat(ark.run("delete", "h", "--prefix", "a", "-o", "json").ok())
        .endsWith("\"revision\":4,\"deleted\":2}");
    assertThat(ark.run("scan", "h", "--count", "--revision", "3").ok()).isEqualTo("3");
    assertThat(ark.run("get", "h", "b", "--revision", "2").ok()).isEqualTo("three");
    assertThat(ark.run("watch", "h", "b", "--revision", "3", "--limit", "1").ok())
        .containsPattern("3 +put +b +four +three$");
    ark.run("compact", "h", "3").ok();
    assertThat(ark.run("collections").ok()).containsPattern("big +1500 +12000\nh +1 +5 +3-4$");
    Cli.Result exported = ark.run("export", "big", "--position");
    assertThat(exported.ok()).hasLineCount(1_500);
    ark.run("drop", "big").ok();
    assertThat(ark.run("watch", "big", "--after", exported.err().strip(), "--limit", "1").ok())
        .contains("delete-range");
    assertThat(ark.run("drop", "big").failed(3)).contains("no keys");
  }
}
