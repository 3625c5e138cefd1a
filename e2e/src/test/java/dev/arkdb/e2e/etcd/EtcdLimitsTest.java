package dev.arkdb.e2e.etcd;

import static dev.arkdb.e2e.etcd.EtcdCalls.noise;
import static dev.arkdb.e2e.etcd.EtcdCalls.putting;
import static dev.arkdb.e2e.etcd.EtcdCalls.text;
import static dev.arkdb.e2e.etcd.EtcdCalls.under;
import static dev.arkdb.e2e.etcd.EtcdCalls.watchUnder;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.util.concurrent.RateLimiter;
import com.google.protobuf.ByteString;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Condition;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import dev.arkdb.etcd.wire.DeleteRangeRequest;
import dev.arkdb.etcd.wire.Event;
import dev.arkdb.etcd.wire.KeyValue;
import dev.arkdb.etcd.wire.RangeRequest;
import dev.arkdb.etcd.wire.RangeResponse;
import dev.arkdb.etcd.wire.TxnRequest;
import dev.arkdb.etcd.wire.TxnResponse;
import dev.arkdb.etcd.wire.WatchCreateRequest;
import dev.arkdb.etcd.wire.WatchResponse;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Sizes that etcd allows, on members whose heap is far smaller than the answers. */
@Tag("etcd")
class EtcdLimitsTest {
  private static final int LARGEST_REQUEST = 3 << 19;

  @RegisterExtension final LocalSet set = new LocalSet();
  private EtcdCalls etcd;

  @BeforeEach
  void found() {
    set.found(Stream.of("a", "b").map(name -> set.add(name).javaOptions("-Xmx160m")).toList());
    etcd = new EtcdCalls(set.secondaries().get(0).address());
  }

  @AfterEach
  void close() {
    etcd.close();
  }

  @Test
  void theLargestValuesAndKeysPassThroughWatchesBackupsAndANewMember() throws Exception {
    String longKey = "big/" + "\0".repeat((64 << 10) - 4);
    ByteString value = noise(LARGEST_REQUEST - (65 << 10), 1);
    ByteString other = noise(LARGEST_REQUEST - 32, 2);
    EtcdCalls.Watching watch = etcd.watch(false);
    watch.create(watchUnder("big/").setPrevKv(true));
    watch.next();

    etcd.kv().put(putting(longKey, value).build());
    assertThat(
            etcd.kv().put(putting(longKey, value).setPrevKv(true).build()).getPrevKv().getValue())
        .isEqualTo(value);
    for (int i = 0; i < 6; i++) {
      etcd.kv().put(putting("big/" + i % 3, other).build());
    }
    assertThatThrownBy(() -> etcd.kv().put(putting("k", noise(LARGEST_REQUEST, 3)).build()))
        .hasMessage("INVALID_ARGUMENT: etcdserver: request is too large");
    assertThatThrownBy(() -> etcd.put(longKey + "x", ""))
        .hasMessageContaining("A key has 1 to 65536 bytes");
    assertThat(etcd.get(longKey + "x").getCount()).isZero();
    assertThat(watch.next().getEvents(0).getKv().getKey()).isEqualTo(text(longKey));
    assertThat(watch.next().getEvents(0).getPrevKv().getValue()).isEqualTo(value);

    var writing = new AtomicBoolean(true);
    var writer =
        CompletableFuture.runAsync(
            () -> {
              for (RateLimiter pace = RateLimiter.create(4); writing.get(); pace.acquire()) {
                etcd.kv().put(putting("big/0", other).build());
              }
            });
    try {
      MemberProcess added = set.add("c").start();
      added.awaitListening();
      set.cli().run("member", "add", added.spec(), "--timeout=60s").ok();
      set.cli().shell("ark backup big.ark --timeout=60s; ark restore big.ark --dir restored").ok();
    } finally {
      writing.set(false);
    }
    writer.get();
    set.assertEqualData("etcd");
    set.cli().shell("ark export etcd -o json >dump; ark import etcd dump --timeout=60s").ok();
    var delete =
        DeleteRangeRequest.newBuilder()
            .setKey(text("big/"))
            .setRangeEnd(text("big0"))
            .setPrevKv(true);
    assertThat(etcd.kv().deleteRange(delete.build()).getPrevKvsList())
        .extracting(KeyValue::getValue)
        .containsExactly(value, other, other, other);
  }

  /** -Dark.keys sets their number. */
  @Test
  void rangesCountsAndDeletesOfAnySizeAreExact() throws Exception {
    int keys = Integer.getInteger("ark.keys", 100_000);
    ByteString value = noise(200_000_000 / keys, 4);
    etcd.put("other", "");
    ArkClient ark = set.client();
    for (int first = 0; first < keys; first += 500) {
      var batch = new Batch();
      IntStream.range(first, first + 500)
          .forEach(i -> batch.put("etcd", text("k/%08d".formatted(i)), value, Condition.NONE));
      ark.write(batch);
    }
    long term = set.status().getTerm();

    assertThat(etcd.kv().range(under("k/").setCountOnly(true).build()).getCount()).isEqualTo(keys);
    RangeResponse all = etcd.kv().range(under("k/").build());
    assertThat(all.getKvsList()).hasSize(keys).allMatch(each -> each.getValue().equals(value));
    long revision = all.getHeader().getRevision();
    RangeResponse newest =
        etcd.kv()
            .range(
                under("k/")
                    .setLimit(1)
                    .setSortTarget(RangeRequest.SortTarget.MOD)
                    .setSortOrder(RangeRequest.SortOrder.DESCEND)
                    .build());
    assertThat(newest.getKvs(0).getModRevision()).isEqualTo(revision);
    assertThatThrownBy(
            () -> etcd.kv().range(under("k/").setSortTarget(RangeRequest.SortTarget.MOD).build()))
        .hasMessageContaining("Give a limit");

    EtcdCalls.Watching whole = etcd.watch(false);
    EtcdCalls.Watching inFragments = etcd.watch(false);
    whole.create(watchUnder("k/").setStartRevision(revision + 1));
    inFragments.create(watchUnder("k/").setStartRevision(revision + 1).setFragment(true));
    var txn = TxnRequest.newBuilder();
    txn.addSuccessBuilder().setRequestRange(under("k/").setLimit(1));
    txn.addSuccessBuilder()
        .getRequestDeleteRangeBuilder()
        .setKey(text("k/"))
        .setRangeEnd(text("k0"));
    txn.addSuccessBuilder().setRequestRange(under("k/").setCountOnly(true));
    TxnResponse deleted = etcd.kv().txn(txn.build());
    assertThat(deleted.getResponses(0).getResponseRange().getCount()).isEqualTo(keys);
    assertThat(deleted.getResponses(1).getResponseDeleteRange().getDeleted()).isEqualTo(keys);
    assertThat(deleted.getResponses(2).getResponseRange().getCount()).isZero();

    assertThat(whole.next().getCreated() && inFragments.next().getCreated()).isTrue();
    assertThat(whole.next().getEventsCount()).isEqualTo(keys);
    int events = 0;
    for (boolean more = true; more; ) {
      WatchResponse fragment = inFragments.next();
      events += fragment.getEventsCount();
      more = fragment.getFragment();
    }
    assertThat(events).isEqualTo(keys);
    pagesOfThePastCountWhatIsLeft(keys, revision);
    assertThat(set.status().getTerm()).isEqualTo(term);
  }

  private void pagesOfThePastCountWhatIsLeft(int keys, long revision) {
    RangeRequest.Builder next = under("k/").setRevision(revision).setLimit(5_000).setKeysOnly(true);
    for (int left = keys; left > 0; left -= 5_000) {
      RangeResponse page = etcd.kv().range(next.build());
      assertThat(page.getCount()).isEqualTo(left);
      assertThat(page.getMore()).isEqualTo(left > 5_000);
      next.setKey(page.getKvs(4_999).getKey().concat(text("\0")));
    }
  }

  @Test
  void thousandsOfWatchesShareAStreamAndOneThatIsNotReadHoldsNobodyBack() throws Exception {
    int count = 5_000;
    for (int first = 0; first < count; first += 100) {
      etcd.kv().txn(puts(first, 100, text("old")));
    }
    EtcdCalls.Watching many = etcd.watch(false);
    EtcdCalls.Watching unread = etcd.watch(false);
    unread.create(watchUnder("w/").setStartRevision(2).setPrevKv(true));
    IntStream.range(0, count)
        .forEach(
            i ->
                many.create(
                    WatchCreateRequest.newBuilder()
                        .setKey(text("w/" + i))
                        .setStartRevision(2)
                        .setWatchId(i + 1)));
    ByteString large = noise(8_000, 5);
    for (int first = 0; first < count; first += 100) {
      etcd.kv().txn(puts(first, 100, large));
    }

    var seen = new HashMap<Long, List<ByteString>>();
    for (int events = 0; events < 2 * count; ) {
      WatchResponse response = many.next();
      for (Event event : response.getEventsList()) {
        assertThat(event.getKv().getKey()).isEqualTo(text("w/" + (response.getWatchId() - 1)));
        seen.computeIfAbsent(response.getWatchId(), id -> new ArrayList<>())
            .add(event.getKv().getValue());
        events++;
      }
    }
    assertThat(seen.values()).hasSize(count).containsOnly(List.of(text("old"), large));
    long latest = etcd.put("elsewhere", "");
    many.askForProgress();
    assertThat(many.next())
        .returns(-1L, WatchResponse::getWatchId)
        .returns(latest, response -> response.getHeader().getRevision());

    for (int events = 0; events < 2 * count; ) {
      for (Event event : unread.next().getEventsList()) {
        assertThat(event.getKv().getKey()).isEqualTo(text("w/" + events++ % count));
      }
    }
  }

  private static TxnRequest puts(int first, int count, ByteString value) {
    var txn = TxnRequest.newBuilder();
    IntStream.range(first, first + count)
        .forEach(i -> txn.addSuccessBuilder().setRequestPut(putting("w/" + i, value)));
    return txn.build();
  }
}
