package dev.arkdb.e2e.process;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Condition;
import dev.arkdb.client.ConditionFailedException;
import dev.arkdb.client.Item;
import dev.arkdb.client.Range;
import dev.arkdb.client.Version;
import java.io.IOException;
import java.nio.file.Files;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class DataCommandsTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  private Cli ark;
  private ArkClient client;

  @BeforeEach
  void start() {
    set.found("a");
    ark = set.cli();
    client = set.client();
  }

  @Test
  @Tag("slow")
  void keysAreWrittenAndReadWithTheDocumentedExitCodes() {
    String version = ark.run("put", "colours", "spéir", "@gorm").ok();
    assertThat(ark.run("get", "colours", "spéir", "-o", "json").ok())
        .isEqualTo("{\"key\":\"spéir\",\"value\":\"@gorm\",\"version\":\"" + version + "\"}");
    assertThat(ark.run("put", "colours", "spéir", "liath", "--if-absent").failed(1))
        .contains("condition");
    assertThat(ark.run("incr", "colours", "spéir").failed(1)).contains("number");
    ark.run("delete", "colours", "spéir", "--if-version", version).ok();
    assertThat(ark.run("get", "colours", "spéir").failed(3))
        .isEqualTo("There is no key \"spéir\" in \"colours\".");
    assertThat(ark.run("incr", "stock", "apples", "-3").ok()).isEqualTo("-3");
    assertThat(ark.run("put", "c", "k", "v", "-w", "2").failed(1)).contains("2");

    byte[] binary = {0, -1, '\n'};
    ark.pipe(binary, "put", "files", "blob", "-").ok();
    assertThat(ark.run("get", "files", "blob", "--raw").bytes().toByteArray()).isEqualTo(binary);
    assertThat(ark.shell("ark export files > /dev/full").failed(1))
        .contains("The output is incomplete");
    assertThat(
            ark.run("watch", "colours", "--after", "0.0", "--limit", "2")
                .ok()
                .lines()
                .skip(1)
                .map(line -> line.split(" +", -1)[1]))
        .containsExactly("put", "delete");
  }

  @Test
  void anImportSaysExactlyWhatItWrote() throws IOException {
    String records =
        IntStream.range(10_000, 12_500)
            .mapToObj(i -> "{\"id\": " + i + ", \"name\": \"é\"}\n")
            .collect(Collectors.joining());
    String broken = records + "{\"id\": oops}\n";
    Files.writeString(set.scratch().resolve("broken.jsonl"), broken);
    Files.writeString(
        set.scratch().resolve("windows.jsonl"),
        (records + records.lines().findFirst().orElseThrow()).replace("\n", "\r\n"),
        UTF_16);

    assertThat(ark.run("import", "file", "broken.jsonl", "--key", "id").failed(1))
        .startsWith("Line 2501: ")
        .endsWith("Nothing was written.");
    assertThat(client.collection("file").scan(Range.ALL)).isEmpty();

    assertThat(ark.pipe(broken.getBytes(UTF_8), "import", "pipe", "-", "--key", "id").failed(4))
        .contains("Line 2501: ", "the first 2,000 records, through line 2000");
    assertThat(client.collection("pipe").scan(Range.ALL).count()).isEqualTo(2_000);

    Cli.Result imported = ark.run("import", "file", "windows.jsonl", "--key", "id");
    assertThat(imported.ok()).isEqualTo("Imported 2,501 records into file.");
    assertThat(imported.err()).contains("\"10000\" on lines 1 and 2501");
    assertThat(ark.run("export", "file").out()).isEqualTo(records);
    assertThat(
            ark.run("scan", "file", "--prefix", "11", "--from", "11998")
                .ok()
                .lines()
                .map(line -> line.split(" ", -1)[0]))
        .containsExactly("KEY", "11998", "11999");
  }

  @Test
  void aBatchAppliesWholeOrNotAtAll() {
    ArkCollection stock = client.collection("stock");
    Version stale = stock.put("apples", "5");
    Version current = stock.put("apples", "4");
    Function<Version, Batch> order =
        version ->
            new Batch()
                .put("orders", "17", "3 apples", Condition.ABSENT)
                .put("stock", "apples", "1", Condition.version(version));

    assertThatThrownBy(() -> client.write(order.apply(stale)))
        .isInstanceOf(ConditionFailedException.class);
    assertThat(client.collection("orders").get("17")).isEmpty();

    Version written = client.write(order.apply(current)).version();
    assertThat(client.collection("orders").get("17").map(Item::version)).contains(written);
    assertThat(stock.get("apples").map(Item::text)).contains("1");
  }

  @Test
  void benchReportsItsCalls() {
    String report =
        ark.run(
                "bench",
                "--duration",
                "300ms",
                "--warm-up",
                "100ms",
                "--reads",
                "50",
                "--keys",
                "100",
                "-o",
                "json")
            .ok();

    assertThat(report).matches("\\{\"calls\":[1-9].*\"errors\":0}");
  }
}
