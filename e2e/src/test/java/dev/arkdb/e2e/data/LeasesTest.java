package dev.arkdb.e2e.data;

import static com.google.protobuf.ByteString.copyFromUtf8;
import static dev.arkdb.e2e.process.LocalSet.eventually;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Change;
import dev.arkdb.client.CollectionInfo;
import dev.arkdb.client.Election;
import dev.arkdb.client.Item;
import dev.arkdb.client.Lease;
import dev.arkdb.client.LeaseInfo;
import dev.arkdb.client.Lock;
import dev.arkdb.client.Range;
import dev.arkdb.client.Settings;
import dev.arkdb.client.Transaction;
import dev.arkdb.client.Watch;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Leases, locks and elections, through the Java client. */
@Tag("slow")
class LeasesTest {
  private static final Duration SHORT = Duration.ofSeconds(2);
  private static final Duration LONG = Duration.ofHours(1);

  @RegisterExtension final LocalSet set = new LocalSet();

  private static <T> CompletableFuture<T> inThread(Supplier<T> work) {
    return CompletableFuture.supplyAsync(work, task -> new Thread(task).start());
  }

  @Test
  @Tag("release")
  void tenThousandLeasesOutliveTenPrimariesAndEndWhenTheirHoldersStop() throws Exception {
    set.found("a", "b", "c");
    ArkClient ark = set.client();
    ArkClient holder = set.client();
    var leases = new ConcurrentLinkedQueue<Lease>();
    Supplier<Boolean> hundred =
        () -> {
          var batch = new Batch();
          for (int i = 0; i < 100; i++) {
            Lease lease = holder.leases().hold(Duration.ofSeconds(5));
            batch.put("alive", Long.toString(lease.id()), "", lease);
            leases.add(lease);
          }
          return holder.write(batch).succeeded();
        };
    Stream.generate(() -> inThread(hundred)).limit(100).toList().forEach(CompletableFuture::join);

    for (int kill = 0; kill < 10; kill++) {
      MemberProcess primary = set.primary();
      primary.kill();
      assertThat(ark.collection("alive").size(Range.ALL).keys()).isEqualTo(10_000);
      primary.start();
      set.awaitHealthy();
    }
    assertThat(ark.leases().list()).hasSize(10_000);
    assertThat(leases).noneMatch(lease -> lease.ended().isDone());

    holder.close();
    long stoppedAt = System.nanoTime();
    eventually("the keys to go")
        .until(() -> ark.collection("alive").page(Range.ALL.pageSize(1)).items().isEmpty());
    System.out.printf(
        "The last lease ended %d ms after its holder stopped.%n",
        (System.nanoTime() - stoppedAt) / 1_000_000);
    assertThat(ark.leases().list()).isEmpty();
  }

  @Test
  @Tag("release")
  void aHolderIsToldOfItsDoubtWhileTheSetStandsStillAndKeepsItsLease() throws Exception {
    List<MemberProcess> members = set.found("a", "b", "c");
    ArkClient ark = set.client();
    Lease lease = ark.leases().hold(SHORT);
    ark.collection("c").put("k", "v", lease);
    Lease longer = ark.leases().hold(SHORT.multipliedBy(3));
    long unrenewed = ark.leases().grant(SHORT);

    members.forEach(MemberProcess::freeze);
    longer.doubted().get(60, SECONDS);
    members.forEach(MemberProcess::thaw);

    eventually("the lease that nobody renews to end")
        .until(() -> ark.leases().inspect(unrenewed).isEmpty());
    assertThat(lease.doubted()).isDone();
    assertThat(lease.ended()).isNotDone();
    assertThat(ark.collection("c").get("k").orElseThrow().lease()).isEqualTo(lease.id());
  }

  @Test
  void theKeysOfASmallLeaseGoInOneWrite() {
    set.found("a");
    ArkClient ark = set.client();
    Lease lease = ark.leases().hold(LONG);
    for (int from = 0; from < 4_000; from += 1_000) {
      var batch = new Batch();
      IntStream.range(from, from + 1_000).forEach(key -> batch.put("c", "k" + key, "1", lease));
      ark.write(batch);
    }
    ArkCollection keys = ark.collection("c");

    assertThatThrownBy(() -> ark.leases().grant(Duration.ofMillis(999)))
        .hasMessageContaining("from 1 second");
    keys.delete("k0");
    keys.put("more", "", lease);
    keys.put("k1", "permanent");
    keys.increment("k2", 1);
    assertThat(ark.leases().inspect(lease.id()).orElseThrow().keys()).hasSize(3_999);
    try (Watch watch = keys.watch("")) {
      lease.close();
      assertThat(TransactionsTest.changes(watch, 3_999).stream().map(Change::version).distinct())
          .hasSize(1);
    }
    assertThat(keys.scan(Range.ALL)).extracting(Item::keyText).containsExactly("k1");
    assertThatThrownBy(() -> keys.put("late", "", lease)).hasMessageContaining("has ended");
  }

  @Test
  void leasesAndHistorySurviveARestartASnapshotAndABackup() throws Exception {
    MemberProcess a = set.add("a").flags("--oplog-size", "1Mi");
    set.found(List.of(a));
    ArkClient before = set.client();
    before.collection("h").change(Settings.UNCHANGED.history(true));
    Lease lease = before.leases().hold(LONG);
    before.collection("h").put("k", "first");
    before.collection("h").put("k", "leased", lease);
    TransactionsTest.fill(before, "ballast", 5_000, "x".repeat(1_000));
    before.collection("ballast").delete(Range.ALL);
    a.kill();
    a.start();
    MemberProcess b = set.add("b").start();
    b.awaitListening();
    set.awaitHealthy();
    set.cliOf(a.address()).run("member", "add", b.spec()).ok();
    assertThat(b.log()).contains("Installed a snapshot");
    set.cliOf(a.address()).run("step-down", "--to", "b").ok();
    set.cliOf(b.address()).run("backup", "saved").ok();
    LocalSet.killAll(List.of(a, b));
    MemberProcess c = set.add("c");
    set.cliOf(c.address()).run("restore", "saved", "--dir", c.directory().toString()).ok();
    set.found(List.of(c));

    ArkClient ark = set.client();
    assertThat(ark.leases().inspect(lease.id()).orElseThrow().keys())
        .containsExactly(new LeaseInfo.Key("h", copyFromUtf8("k")));
    long jumped = ark.collections().get(0).revision();
    assertThat(ark.leases().revoke(lease.id())).isTrue();
    assertThat(ark.collections())
        .containsExactly(new CollectionInfo("h", true, 0, "", jumped + 1, 1));
    assertThat(ark.collection("h").get("k", 2).orElseThrow().text()).isEqualTo("first");
    assertThat(ark.collection("h").get("k")).isEmpty();
    assertThat(ByteBuffer.wrap(Files.readAllBytes(set.scratch().resolve("saved"))).getInt(8))
        .as("the format")
        .isEqualTo(2);
  }

  @Test
  void waitersGetALockInOrderAndAStaleTokenIsRefused() throws Exception {
    set.found("a");
    ArkClient ark = set.client();
    Lock first = ark.lock("job", SHORT);
    var order = new ConcurrentLinkedQueue<Integer>();
    var waiters = new ArrayList<CompletableFuture<Long>>();
    for (int i = 0; i < 5; i++) {
      int number = i;
      waiters.add(
          inThread(
              () -> {
                try (Lock lock = ark.lock("job", LONG)) {
                  order.add(number);
                  assertThat(ark.write(Transaction.when(first.held())).succeeded()).isFalse();
                  assertThat(ark.write(Transaction.when(lock.held())).succeeded()).isTrue();
                  return lock.token();
                }
              }));
      eventually("the waiter to queue").until(() -> ark.leases().list().size() == number + 2);
    }
    assertThat(ark.tryLock("job", LONG, Duration.ZERO)).isEmpty();
    assertThat(ark.tryLock("job", LONG, Duration.ofMillis(300))).isEmpty();
    ark.tryLock("jo", LONG, Duration.ZERO).orElseThrow().close();
    assertThat(order).isEmpty();

    first.lease().abandon();

    assertThat(waiters.stream().map(CompletableFuture::join).toList())
        .isSorted()
        .allMatch(token -> token > first.token());
    assertThat(order).containsExactly(0, 1, 2, 3, 4);
    assertThat(ark.leases().list()).isEmpty();
  }

  @Test
  void aLeaderIsSeenAndIsToldWhenItsLeaseIsRevoked() throws Exception {
    set.found("a");
    ArkClient ark = set.client();
    Election election = ark.election("web");
    assertThat(election.leader()).isEmpty();
    Lock one = election.campaign("10.0.0.1", SHORT);
    CompletableFuture<Lock> two = inThread(() -> election.campaign("10.0.0.2", SHORT));
    assertThat(election.leader())
        .contains(new Election.Leader(copyFromUtf8("10.0.0.1"), one.token()));

    try (Watch watch = election.watch()) {
      ark.leases().revoke(one.lease().id());
      one.lost().get(60, SECONDS);
      assertThat(TransactionsTest.changes(watch, 4)).hasSize(4);
    }

    assertThat(election.leader())
        .contains(new Election.Leader(copyFromUtf8("10.0.0.2"), two.join().token()));
  }
}
