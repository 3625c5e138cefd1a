package dev.arkdb.e2e.data;

import static com.google.protobuf.ByteString.copyFromUtf8;
import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Batch;
import dev.arkdb.client.BatchResult;
import dev.arkdb.client.Change;
import dev.arkdb.client.Compare;
import dev.arkdb.client.Condition;
import dev.arkdb.client.ConditionFailedException;
import dev.arkdb.client.Item;
import dev.arkdb.client.Range;
import dev.arkdb.client.ReadConcern;
import dev.arkdb.client.ReadFrom;
import dev.arkdb.client.Scan;
import dev.arkdb.client.Size;
import dev.arkdb.client.Transaction;
import dev.arkdb.client.Version;
import dev.arkdb.client.Watch;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.Writers;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Transactions, range deletes and scans, through the Java client. */
@Tag("slow")
class TransactionsTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  static void fill(ArkClient ark, String collection, int keys, String value) {
    var open = new ArrayDeque<CompletableFuture<BatchResult>>();
    for (int from = 0; from < keys; from += 1_000) {
      var batch = new Batch();
      for (int key = from; key < Math.min(keys, from + 1_000); key++) {
        batch.put(collection, "%07d".formatted(key), value);
      }
      open.add(ark.writeAsync(batch));
      if (open.size() > 4) {
        open.remove().join();
      }
    }
    open.forEach(CompletableFuture::join);
  }

  static List<Change> changes(Watch watch, int count) {
    var all = new ArrayList<Change>();
    eventually(count + " changes")
        .until(() -> (all.addAll(watch.next().changes()) || count == 0) && all.size() >= count);
    return all;
  }

  @Test
  void aTransactionTakesOneBranchSaysWhyAndKeepsItsLimits() {
    set.found("a");
    ArkClient ark = set.client();
    Version version = ark.collection("shop").put("sign", "closed\u001b");
    fill(ark, "many", 10_001, "v");
    Batch order =
        new Batch()
            .increment("stock", "apples", -1)
            .get("stock", "apples")
            .scan("many", Range.ALL.reversed().pageSize(2));
    Compare none = Compare.range("stock", Range.ALL).absent();

    BatchResult refused =
        ark.write(
            Transaction.when(none, Compare.key("shop", "sign").value(Compare.Is.EQUAL, "open"))
                .then(order)
                .otherwise(new Batch().get("shop", "sign")));
    BatchResult taken =
        ark.write(
            Transaction.when(none, Compare.key("shop", "sign").version(Compare.Is.EQUAL, version))
                .then(order));

    assertThat(refused.mismatch().orElseThrow().message())
        .isEqualTo(
            "Comparison 2 of 2 does not hold: the key \"sign\" in \"shop\" has the version %s and"
                + " the value \"closed\\x1b\".",
            version);
    assertThat(refused.item(0)).isEqualTo(refused.mismatch().orElseThrow().found()).isPresent();
    assertThat(taken.succeeded()).isTrue();
    assertThat(taken.item(1).orElseThrow().text()).isEqualTo("-1");
    assertThat(taken.items(2)).extracting(Item::keyText).containsExactly("0010000", "0009999");
    assertThat(taken.hasMore(2)).isTrue();
    assertThatThrownBy(() -> ark.collection("shop").put("door", "", Condition.version(version)))
        .isInstanceOf(ConditionFailedException.class)
        .hasMessageContaining("there is no key \"door\" in \"shop\"");
    assertThatThrownBy(
            () ->
                ark.write(
                    Transaction.when(
                        Compare.range("many", Range.ALL).value(Compare.Is.EQUAL, "v"))))
        .hasMessageContaining("10000 keys");
    ark.collection("large").put("k", "x".repeat(1 << 20));
    assertThatThrownBy(
            () ->
                ark.write(
                    new Batch()
                        .delete("shop", "sign")
                        .get("large", "k")
                        .get("large", "k")
                        .get("large", "k")
                        .get("large", "k")))
        .hasMessageContaining("3 MiB");
    assertThat(ark.collection("shop").get("sign")).isPresent();
  }

  @Test
  void transfersKeepTheirTotalInEverySnapshotThroughAFailover() {
    set.found("a", "b", "c");
    ArkClient ark = set.client();
    fill(ark, "bank", 20, "100");
    var stop = new AtomicBoolean();
    var done = new AtomicInteger();
    Runnable transfers =
        () -> {
          while (!stop.get()) {
            String from = "%07d".formatted(ThreadLocalRandom.current().nextInt(20));
            String to = "%07d".formatted(ThreadLocalRandom.current().nextInt(20));
            ark.transact(
                attempt -> {
                  attempt.put(
                      "bank",
                      from,
                      Long.toString(Long.parseLong(attempt.get("bank", from).orElseThrow()) - 7));
                  attempt.put(
                      "bank",
                      to,
                      Long.toString(Long.parseLong(attempt.get("bank", to).orElseThrow()) + 7));
                  attempt.put(
                      "count",
                      "n",
                      Long.toString(attempt.get("count", "n").map(Long::parseLong).orElse(0L) + 1));
                  return true;
                });
            done.incrementAndGet();
          }
        };
    List<CompletableFuture<Void>> workers =
        Stream.generate(
                () -> CompletableFuture.runAsync(transfers, task -> new Thread(task).start()))
            .limit(3)
            .toList();

    try {
      for (int round = 0; round < 2; round++) {
        for (int goal = done.get() + 100;
            done.get() < goal && workers.stream().noneMatch(CompletableFuture::isDone); ) {
          ArkCollection near =
              ark.collection("bank")
                  .with(o -> o.readConcern(ReadConcern.MAJORITY).readFrom(ReadFrom.NEAREST));
          try (Scan scan = near.snapshot(Range.ALL.pageSize(3))) {
            assertThat(scan.items().mapToLong(item -> Long.parseLong(item.text())).sum())
                .isIn(0L, 2_000L);
          }
        }
        if (round == 0) {
          set.primary().kill();
        }
      }
    } finally {
      stop.set(true);
    }

    workers.forEach(CompletableFuture::join);
    assertThat(ark.collection("count").get("n").orElseThrow().text()).isEqualTo(done.toString());
  }

  @Test
  void aScanKeepsItsMomentThroughAHandoverAndAWatchGoesOnFromThere() {
    set.found("a", "b", "c");
    ArkClient ark = set.client();
    fill(ark, "c", 6, "old");
    ArkCollection keys = ark.collection("c");
    Scan scan = keys.snapshot(Range.ALL.reversed().pageSize(2));

    keys.put("0000000", "new");
    keys.delete("0000001");
    set.cli().run("step-down").ok();

    assertThat(scan.items().map(item -> item.keyText().substring(6) + item.text()))
        .containsExactly("5old", "4old", "3old", "2old", "1old", "0old");
    try (Watch watch =
        keys.with(o -> o.after(scan.position().orElseThrow())).watch(Range.key("0000001"))) {
      assertThat(changes(watch, 1))
          .extracting(Change::keyText, Change::text)
          .containsExactly(tuple("0000001", Optional.empty()));
    }
  }

  @Test
  @Tag("release")
  void aMillionKeysAreDroppedBesideAWriterWithNoErrorAndNoElection() throws InterruptedException {
    set.found("a", "b", "c");
    ArkClient ark = set.client();
    fill(ark, "doomed", 1_000_000, "value");
    ArkCollection doomed = ark.collection("doomed");
    assertThat(doomed.size(Range.ALL)).isEqualTo(new Size(1_000_000, 12_000_000));
    long term = set.awaitHealthy().getTerm();

    try (var writers = new Writers(set.client(), 2);
        Watch old = doomed.watch("");
        Watch ranged = doomed.watch(Range.prefix("05"))) {
      writers.awaitMore(100);
      assertThat(doomed.delete(Range.ALL.before("0000003"))).isEqualTo(3);
      assertThat(doomed.delete(Range.ALL)).isEqualTo(-1);
      assertThat(doomed.size(Range.ALL).keys()).isZero();

      assertThat(changes(old, 3))
          .extracting(Change::keyText)
          .containsExactly("0000000", "0000001", "0000002");
      assertThatThrownBy(() -> changes(old, 1))
          .hasMessageContaining("more keys than a watch can list");
      Range gone = changes(ranged, 1).get(0).deletedRange().orElseThrow();
      assertThat(
              Stream.of("04", "05", "0599999", "06").map(key -> gone.contains(copyFromUtf8(key))))
          .containsExactly(false, true, true, false);
      // Long enough for the compaction that gives the room back.
      writers.awaitMore(2_000);
      writers.assertNothingLost();
    }

    assertThat(set.awaitHealthy().getTerm()).isEqualTo(term);
    set.assertEqualData("doomed");
  }
}
