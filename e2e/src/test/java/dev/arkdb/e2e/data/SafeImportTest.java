package dev.arkdb.e2e.data;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Condition;
import dev.arkdb.client.Item;
import dev.arkdb.client.LeaseInfo;
import dev.arkdb.client.Range;
import dev.arkdb.client.Settings;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** An import replaces nothing unasked, and makes no leased key permanent. */
@Tag("slow")
class SafeImportTest {
  private static final String ETCDS = "{\"header\":{\"revision\":2},\"kvs\":[%s]}";

  @RegisterExtension final LocalSet set = new LocalSet();

  private Cli ark;
  private ArkClient client;

  @BeforeEach
  void start() {
    set.found("a");
    ark = set.cli().with("ARK_TIMEOUT", "60s");
    client = set.client();
  }

  @Test
  void aDifferentValueIsReplacedOnlyWithOverwrite() throws IOException {
    String rows =
        IntStream.range(1_000, 2_500)
            .mapToObj(id -> id + ",old\n")
            .collect(Collectors.joining("", "id,v\n", ""));
    Files.writeString(set.scratch().resolve("rows.csv"), rows);
    ArkCollection c = client.collection("c");
    c.put("2499", "newer");

    assertThat(ark.run("import", "c", "rows.csv", "--key", "id").failed(1))
        .contains("Line 1501: ", "\"2499\"", "--overwrite", "Nothing was written.");
    assertThat(c.size(Range.ALL).keys()).isEqualTo(1);
    assertThat(pipe(rows, "import", "c", "-", "--key", "id", "-w", "0").failed(4))
        .contains("Line 1501: ", "the first 1,000 records");
    assertThat(pipe(rows, "import", "c", "-", "--key", "id").failed(1))
        .endsWith("Nothing was written.");
    assertThat(c.get("2499").map(Item::text)).contains("newer");

    ark.run("import", "c", "rows.csv", "--key", "id", "--overwrite").ok();
    c.delete("1200");
    Item kept = c.get("2499").orElseThrow();
    assertThat(kept.text()).contains("old");
    assertThat(ark.run("import", "c", "rows.csv", "--key", "id").ok()).contains("1,500 records");
    assertThat(c.get("2499")).contains(kept);
    assertThat(c.get("1200")).isPresent();

    Files.writeString(set.scratch().resolve("twice.csv"), rows + "1000,other\n");
    assertThat(ark.run("import", "twice", "twice.csv", "--key", "id").failed(1))
        .contains("Line 1502: ", "on line 2.", "Nothing was written.");
    ark.run("import", "twice", "twice.csv", "--key", "id", "--overwrite").ok();
    assertThat(client.collection("twice").get("1000").orElseThrow().text()).contains("other");

    assertThat(
            pipe(ETCDS.formatted("{\"key\":\"MjQ5OQ==\"}"), "import", "c", "-", "--overwrite")
                .failed(1))
        .contains("--keys-only");
    assertThat(ark.shell("ark scan c --keys-only -o json | ark import c - --overwrite").failed(1))
        .contains("--keys-only");
    assertThat(c.get("2499")).contains(kept);

    byte[] latin = "put c 2499 Köln\n".getBytes(ISO_8859_1);
    assertThat(ark.pipe(latin, "shell").failed(2)).contains("not UTF-8");
  }

  @Test
  void aLeasedKeyEndsWhenItWouldHave() {
    client.collection("s").put("permanent", "v");
    lease("s", "hour", 1, Duration.ofHours(1), Duration.ofMinutes(30));
    lease("s", "brief", 2, Duration.ofSeconds(8), Duration.ofSeconds(8));
    ark.shell("ark export s -o json > dump").ok();
    client.leases().revoke(1);

    assertThat(ark.run("import", "copy", "dump").ok()).startsWith("Imported ");
    LeaseInfo carried = client.leases().inspect(1).orElseThrow();
    assertThat(carried.timeToLive()).hasHours(1);
    assertThat(carried.remaining()).isBetween(Duration.ofMinutes(25), Duration.ofMinutes(30));
    assertThat(ark.run("export", "copy").err()).contains("will expire");
    eventually("the copy to expire").until(() -> keys("copy").equals(List.of("hour", "permanent")));
    assertThat(ark.run("import", "copy", "dump").err()).contains("1 key whose lease has ended");
    assertThat(keys("copy")).containsExactly("hour", "permanent");

    client.collection("copy").put("hour", "v");
    assertThat(ark.run("import", "copy", "dump").failed(1)).contains("different lease");

    for (String dump :
        List.of(
            ETCDS.formatted("{\"key\":\"aw==\",\"value\":\"dg==\",\"lease\":7}"),
            "{\"key\":\"k\",\"value\":\"v\",\"version\":\"1.2\",\"lease\":\"0000000000000008\"}")) {
      assertThat(pipe(dump, "import", "timeless", "-").failed(1)).contains("--lease-ttl");
      pipe(dump, "import", "timeless", "-", "--lease-ttl", "10m").ok();
      long id = client.collection("timeless").get("k").orElseThrow().lease();
      assertThat(client.leases().inspect(id).orElseThrow().timeToLive()).hasMinutes(10);
      client.leases().revoke(id);
    }
  }

  /** The member's own door for etcd's clients stands for the etcd. */
  @Test
  void aRunningEtcdIsHeldToTheSameRules() {
    client.collection("etcd").change(Settings.UNCHANGED.history(true));
    client.write(new Batch().put("etcd", "a", "1").put("etcd", "b", "2"));
    lease("etcd", "session", 5, Duration.ofHours(1), Duration.ofHours(1));
    client.collection("copy").put("b", "newer");
    String etcd = "etcd://" + set.endpoints();

    assertThat(ark.run("import", "copy", etcd).failed(1))
        .contains("\"b\"", "--overwrite", "Nothing was written.");
    assertThat(keys("copy")).containsExactly("b");
    ark.run("import", "copy", etcd, "--overwrite").ok();
    assertThat(ark.run("import", "copy", etcd).ok()).startsWith("Imported 3 keys and 1 lease");
    assertThat(client.collection("copy").scan(Range.ALL).map(item -> item.text() + item.lease()))
        .containsExactly("10", "20", "v5");

    assertThat(ark.run("import", "etcd", etcd, "--overwrite").failed(1))
        .contains("this Ark set itself");
    assertThat(ark.run("import", "copy", etcd, "--follow").failed(1)).contains("set itself");
    assertThat(ark.run("move-out", etcd, "--overwrite").failed(1)).contains("this Ark set itself");
    assertThat(keys("etcd")).containsExactly("a", "b", "session");
  }

  private void lease(String collection, String key, long id, Duration ttl, Duration left) {
    ByteString value = ByteString.copyFromUtf8("v");
    client.write(
        new Batch()
            .grant(id, ttl, left)
            .put(collection, ByteString.copyFromUtf8(key), value, Condition.NONE, id));
  }

  private List<String> keys(String collection) {
    return client.collection(collection).scan(Range.ALL).map(Item::keyText).toList();
  }

  private Cli.Result pipe(String input, String... arguments) {
    return ark.pipe(input.getBytes(UTF_8), arguments);
  }
}
