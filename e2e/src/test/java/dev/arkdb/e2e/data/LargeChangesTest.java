package dev.arkdb.e2e.data;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Change;
import dev.arkdb.client.HistoryWatch;
import dev.arkdb.client.Item;
import dev.arkdb.client.Lease;
import dev.arkdb.client.Range;
import dev.arkdb.client.Scan;
import dev.arkdb.client.Settings;
import dev.arkdb.client.Watch;
import dev.arkdb.e2e.process.LocalSet;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Leases, histories and range deletes that are too large for one entry to list. */
@Tag("release")
class LargeChangesTest {
  private static final int MANY = 100_000;

  @RegisterExtension final LocalSet set = new LocalSet();

  private static int changes(ArkCollection keys, long revision) {
    int changes = 0;
    try (HistoryWatch watch = keys.history(Range.ALL, revision)) {
      while (watch.revision() < revision) {
        changes += (int) watch.next().stream().filter(each -> each.revision() == revision).count();
      }
    }
    return changes;
  }

  private static long revision(ArkCollection keys) {
    try (Scan scan = keys.pages(Range.key("any"))) {
      return scan.revision();
    }
  }

  private static void fill(ArkClient ark, String prefix, int keys) {
    for (int from = 0; from < keys; from += 1_000) {
      var batch = new Batch();
      IntStream.range(from, Math.min(keys, from + 1_000))
          .forEach(i -> batch.put("h", prefix + i, "v"));
      ark.write(batch);
    }
  }

  @Test
  void aLeaseOfAHundredThousandKeysEndsAtOnceAndThroughAFailover() {
    set.found("a", "b", "c");
    ArkClient ark = set.client();
    ArkCollection history = ark.collection("h");
    ArkCollection plain = ark.collection("p");
    history.change(Settings.UNCHANGED.history(true));
    Lease lease = ark.leases().hold(Duration.ofHours(1));
    for (int from = 0; from < MANY; from += 1_000) {
      var batch = new Batch();
      IntStream.range(from, from + 1_000)
          .forEach(i -> batch.put(i % 2 == 0 ? "h" : "p", "k" + i, "v", lease));
      ark.write(batch);
    }
    plain.put("k1", "permanent");
    assertThat(ark.leases().inspect(lease.id()).orElseThrow().keys()).hasSize(MANY - 1);
    long before = revision(history);

    try (Watch watch = plain.watch("")) {
      lease.close();
      set.primary().kill();

      assertThat(history.size(Range.ALL).keys()).isZero();
      assertThat(plain.scan(Range.ALL)).extracting(Item::keyText).containsExactly("k1");
      history.put("k99998", "again");
      assertThat(history.get("k99998").orElseThrow().created()).isEqualTo(before + 2);
      assertThat(history.size(Range.ALL.atRevision(before)).keys()).isEqualTo(MANY / 2);
      assertThat(changes(history, before + 1)).isEqualTo(MANY / 2);
      assertThat(TransactionsTest.changes(watch, MANY / 2 - 1))
          .extracting(Change::key)
          .doesNotHaveDuplicates();
    }
  }

  @Test
  void historyBeginsOnAHundredThousandKeysWhileTheyAreWritten() {
    set.found("a");
    ArkClient ark = set.client();
    ArkCollection keys = ark.collection("h");
    fill(ark, "k", MANY);
    Item first = keys.get("k99999").orElseThrow();

    var writing = CompletableFuture.runAsync(() -> fill(ark, "k", 20_000));
    keys.change(Settings.UNCHANGED.history(true));
    writing.join();
    keys.put("k99999", "changed");
    keys.delete(Range.ALL);
    long dropped = revision(keys);

    assertThat(keys.size(Range.ALL).keys()).isZero();
    assertThat(keys.get("k99999", 2).orElseThrow())
        .returns(first.version(), Item::version)
        .returns("v", Item::text)
        .returns(2L, Item::created);
    assertThat(keys.size(Range.ALL.atRevision(2)).keys()).isEqualTo(MANY);
    assertThat(changes(keys, 2)).isEqualTo(MANY);
    assertThat(changes(keys, dropped)).isEqualTo(MANY);
  }

  @ParameterizedTest
  @ValueSource(ints = {12, 128})
  void oneWriteDeletesManyPrefixes(int prefixes) {
    set.found("a");
    ArkClient ark = set.client();
    ArkCollection keys = ark.collection("h");
    keys.change(Settings.UNCHANGED.history(true));
    var batch = new Batch().put("h", "large", "x".repeat(1 << 20));
    for (int i = 0; i < prefixes; i++) {
      fill(ark, i + "/", 900);
      batch.delete("h", Range.prefix(i + "/"));
    }

    ark.write(batch);

    assertThat(keys.scan(Range.ALL)).extracting(Item::keyText).containsExactly("large");
    assertThat(changes(keys, revision(keys))).isEqualTo(900 * prefixes + 1);
  }
}
