package dev.arkdb.e2e.data;

import static dev.arkdb.e2e.data.TransactionsTest.fill;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Condition;
import dev.arkdb.client.Options;
import dev.arkdb.client.Range;
import dev.arkdb.client.Version;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** {@code ark batch} of what {@code ark rollbacks} lists. */
@Tag("slow")
class WriteBackTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  @Test
  void onlyWritesWhoseKeysNobodyHasChangedSinceComeBack() {
    set.found(
        Stream.of("a", "b", "c")
            .map(name -> set.add(name).flags("--election-timeout", "3s"))
            .toList());
    MemberProcess old = set.primary();
    List<MemberProcess> others = set.secondaries();
    ArkClient lonely = set.clientOf(old);
    fill(lonely, "dropped", 12_000, "v");
    fill(lonely, "refilled", 1_500, "v");
    fill(lonely, "cleared", 1_500, "v");
    fill(lonely, "few", 20, "v");
    var before = new Batch();
    Stream.of("replaced", "deleted", "removed", "rewritten").forEach(k -> before.put("c", k, "0"));
    lonely.write(before);

    LocalSet.killAll(others);
    for (Batch lost :
        List.of(
            new Batch().put("c", "replaced", "lost").increment("c", "paired", 1),
            new Batch().increment("c", "paired", 1),
            new Batch().put("c", "deleted", "lost"),
            new Batch().put("c", "came-and-went", "lost"),
            new Batch().put("cleared", "new", "lost"),
            new Batch().put("few", "0000009+", "lost"),
            new Batch().put("few", "0000015+", "lost"),
            new Batch().delete("c", "rewritten"),
            new Batch().delete("refilled", Range.ALL),
            new Batch().delete("c", "removed"),
            new Batch().put("c", "thrice", "1"),
            new Batch().delete("c", "thrice"),
            new Batch().put("c", "thrice", "2").put("c", "thrice", "3"),
            new Batch().delete("dropped", Range.ALL).put("dropped", "0000007", "again"))) {
      lonely.write(lost, Options.DEFAULT.writeConcern("1"));
    }
    old.kill();
    others.forEach(MemberProcess::start);
    ArkClient ark = set.client();
    ark.write(
        new Batch()
            .put("c", "replaced", "later")
            .delete("c", "deleted")
            .put("c", "came-and-went", "later")
            .delete("cleared", Range.ALL)
            .delete("few", Range.prefix("000000"))
            .put("refilled", "later", "later"));
    Cli cli = set.cli().with("ARK_TIMEOUT", "60s");
    assertThat(set.cli().run("rollbacks").failed(4)).contains(old.name() + " at " + old.address());
    old.start().awaitListening();
    set.awaitHealthy();
    set.assertEqualData("c");
    cli.shell("ark rollbacks -o json > lost.jsonl").ok();
    ark.write(new Batch().delete("c", "came-and-went").put("c", "rewritten", "later"));

    assertThat(cli.run("batch", "lost.jsonl").failed(4))
        .contains("Held back: 8 writes.", "Applied: 6 writes.");
    assertThat(cli.run("batch", "lost.jsonl").failed(1))
        .contains("Already in place: 6 writes.", "Nothing was written.");

    assertThat(pairs(ark, "c")).containsExactly("replaced=later", "rewritten=later", "thrice=3");
    assertThat(pairs(ark, "dropped")).containsExactly("0000007=again");
    assertThat(pairs(ark, "few")).hasSize(11).contains("0000015+=lost");
    assertThat(pairs(ark, "cleared")).isEmpty();
    assertThat(pairs(ark, "refilled")).hasSize(1_501);
    cli.shell("head -n 1 lost.jsonl | ark batch - --overwrite").ok();
    assertThat(pairs(ark, "c")).startsWith("paired=1", "replaced=lost");
  }

  @Test
  void leasesAndTermsThatCameAgainAreRespected() {
    set.found("a");
    ArkClient ark = set.client();
    ByteString session = ByteString.copyFromUtf8("session");
    Version shared =
        ark.write(
                new Batch()
                    .grant(1, Duration.ofHours(1))
                    .put("c", session, session, Condition.NONE, 1))
            .version();
    ark.write(new Batch().put("c", "kept", "later").put("c", "gone", "later"));
    ark.collection("c").delete("gone");
    String line =
        "{'gtid':'9.9','member':'b','since':'"
            + shared
            + "','operations':[{'collection':'c',%s}]}\n";
    String lost =
        line.formatted("'op':'delete','key':'session'")
            + line.formatted("'op':'put','key':'ended','value':'v','lease':'0000000000000002'")
            + line.formatted("'op':'put','key':'alive','value':'v','lease':'0000000000000001'")
            + line.formatted("'op':'put','key':'kept','value':'lost'")
            + line.formatted("'op':'put','key':'gone','value':'lost'");

    assertThat(batch(lost).failed(4)).contains("Held back: 4 writes.");
    assertThat(pairs(ark, "c")).containsExactly("alive=v", "kept=later", "session=session");
    assertThat(ark.collection("c").get("alive").orElseThrow().lease()).isEqualTo(1);
    String unplaced =
        line.replace("since", "remark").formatted("'op':'put','key':'new','value':''");
    assertThat(batch(unplaced).failed(1)).contains("may have been deleted later");
    assertThat(batch(lost.replace("'member'", "'setId':'0123456789abcdef','member'")).failed(1))
        .contains("another set");
  }

  private Cli.Result batch(String lines) {
    return set.cli().pipe(lines.replace('\'', '"').getBytes(UTF_8), "batch", "-", "--timeout=60s");
  }

  private static List<String> pairs(ArkClient ark, String collection) {
    return ark.collection(collection)
        .scan(Range.ALL)
        .map(item -> item.keyText() + "=" + item.text())
        .toList();
  }
}
