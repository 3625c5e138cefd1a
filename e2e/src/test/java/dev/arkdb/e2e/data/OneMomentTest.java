package dev.arkdb.e2e.data;

import static dev.arkdb.e2e.data.TransactionsTest.fill;
import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.ScanResponse;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Batch;
import dev.arkdb.client.CollectionInfo;
import dev.arkdb.client.Item;
import dev.arkdb.client.LeaseInfo;
import dev.arkdb.client.NotAppliedException;
import dev.arkdb.client.Page;
import dev.arkdb.client.Range;
import dev.arkdb.client.Scan;
import dev.arkdb.client.Settings;
import dev.arkdb.client.Size;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import io.grpc.ManagedChannel;
import java.nio.file.Files;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Whatever reads in pages gives one moment, or fails. */
@Tag("slow")
class OneMomentTest {
  private static final Range PAIRS = Range.ALL.pageSize(2);

  @RegisterExtension final LocalSet set = new LocalSet();

  @Test
  void aScanThatLosesItsMemberGoesOnOnlyWithTheSameMoment() throws Exception {
    set.found("a", "b", "c");
    ArkClient ark = set.client();
    ark.collection("past").change(Settings.UNCHANGED.history(true));
    List.of("busy", "quiet", "past").forEach(name -> fill(ark, name, 6, "old"));
    fill(ark, "large", 3_000, "old".repeat(100));
    ArkCollection busy = ark.collection("busy");
    Iterator<Item> stream = busy.scan(PAIRS).iterator();
    assertThat(stream.next().text()).isEqualTo("old");
    Page first = busy.async().page(Range.ALL.pageSize(5)).join();
    Scan quiet = ark.collection("quiet").pages(PAIRS);
    Scan past = ark.collection("past").pages(PAIRS.reversed());
    // The member that is asked holds the snapshot, so that has to be the one that dies.
    String slowReader =
        "ark export large --endpoints="
            + set.primary().address()
            + " --timeout=60s | { read -r first; touch begun;"
            + " until [ -e go ]; do sleep 0.1; done; cat; }";

    try (Cli.Running export = set.cli().startShell(slowReader)) {
      eventually("the first line").until(() -> Files.exists(set.scratch().resolve("begun")));
      ark.write(
          new Batch()
              .put("busy", "0000005", "new")
              .put("quiet", "0000000", "new")
              .delete("past", "0000000")
              .put("large", "0002999", "new"));
      assertThat(busy.page(first.next().orElseThrow()).items())
          .extracting(Item::text)
          .containsExactly("old");
      set.primary().kill();
      Files.createFile(set.scratch().resolve("go"));

      Cli.Result exported = export.finish();
      assertThat(exported.failed(1)).startsWith("The output is incomplete.");
      assertThat(exported.out()).doesNotContain("new");
    }
    assertTrimmed(() -> stream.forEachRemaining(item -> assertThat(item.text()).isEqualTo("old")));
    assertTrimmed(() -> busy.page(first.next().orElseThrow()));
    assertThat(busy.page(first.next().orElseThrow().from("0000005")).items())
        .extracting(Item::text)
        .containsExactly("new");
    assertThat(quiet.items().map(Item::text)).hasSize(6).containsOnly("old");
    assertThat(past.items().map(item -> item.keyText().substring(6) + item.text()))
        .containsExactly("5old", "4old", "3old", "2old", "1old", "0old");
  }

  /** Each write changes the first page and the last together. */
  @Test
  void theListsOfCollectionsAndLeasesAreOfOneMoment() {
    set.found("a");
    ArkClient ark = set.client();
    for (int from = 1_000; from < 2_200; from += 400) {
      var batch = new Batch();
      for (int i = from; i < from + 400; i++) {
        batch.put("m" + i, "k", "v").grant(i, Duration.ofHours(1));
      }
      ark.write(batch);
    }
    ark.write(new Batch().put("a", "k", "v"));
    var stop = new AtomicBoolean();
    CompletableFuture<Void> mover =
        CompletableFuture.runAsync(
            () -> {
              for (int turn = 0; !stop.get(); turn++) {
                ark.write(
                    new Batch()
                        .delete(turn % 2 == 0 ? "a" : "z", "k")
                        .put(turn % 2 == 0 ? "z" : "a", "k", "v")
                        .grant(999 - turn % 900, Duration.ofHours(1))
                        .grant(9_999 - turn % 900, Duration.ofHours(1)));
                ark.leases().revoke(999 - turn % 900);
                ark.leases().revoke(9_999 - turn % 900);
              }
            });

    try {
      for (int round = 0; round < 100; round++) {
        assertThat(ark.collections().stream().map(CollectionInfo::name)).hasSize(1_201);
        List<Long> ids = ark.leases().list().stream().map(LeaseInfo::id).toList();
        long low = ids.get(0);
        if (low < 1_000) {
          assertThat(ids).endsWith(low + 9_000);
        }
      }
      assertThat(ark.collectionSizes().values().stream().mapToLong(Size::keys))
          .hasSize(1_201)
          .containsOnly(1L);
    } finally {
      stop.set(true);
    }
    mover.join();
  }

  @Test
  void aPlainCallerThatFoundNoRoomIsToldAtItsNextPage() {
    set.found("a");
    ArkClient ark = set.client();
    fill(ark, "c", 6, "old");
    List<Scan> crowd =
        Stream.generate(() -> ark.collection("c").snapshot(PAIRS)).limit(1_024).toList();
    ManagedChannel channel = Channels.open(Address.parse(set.endpoints()), null);
    try {
      var plain = KeyValueGrpc.newBlockingStub(channel);
      var request =
          ScanRequest.newBuilder().setCollection("c").setLimit(2).setHold(ScanRequest.Hold.IF_ROOM);
      ScanResponse first = plain.scan(request.build());
      request.setStart(first.getNext()).setSnapshot(first.getSnapshot());

      assertThatThrownBy(() -> plain.scan(request.build()))
          .hasMessageContaining("snapshot is gone");
    } finally {
      channel.shutdownNow();
      crowd.forEach(Scan::close);
    }
  }

  private static void assertTrimmed(ThrowingCallable read) {
    assertThatThrownBy(read)
        .isInstanceOfSatisfying(
            NotAppliedException.class, e -> assertThat(e.code()).isEqualTo(Failure.Code.TRIMMED));
  }
}
