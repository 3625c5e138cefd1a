package dev.arkdb.e2e.etcd;

import static dev.arkdb.e2e.etcd.EtcdCalls.putting;
import static dev.arkdb.e2e.etcd.EtcdCalls.text;
import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.etcd.wire.CompactionRequest;
import dev.arkdb.etcd.wire.DeleteRangeRequest;
import dev.arkdb.etcd.wire.KeyValue;
import dev.arkdb.etcd.wire.LeaseGrantRequest;
import dev.arkdb.etcd.wire.LeaseRevokeRequest;
import dev.arkdb.etcd.wire.RangeResponse;
import dev.arkdb.etcd.wire.TxnRequest;
import java.io.IOException;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A move from a real etcd that is in use, and the way back. */
@Tag("etcd")
class FollowTest {
  @RegisterExtension final LocalSet set = new LocalSet();
  private EtcdTools.RealEtcd real;
  private EtcdCalls old;
  private EtcdCalls ark;
  private String url;

  @BeforeEach
  void start() {
    set.found("a");
    real = EtcdTools.startEtcd(set, "http", "--bcrypt-cost 4");
    old = new EtcdCalls(real.address());
    ark = new EtcdCalls(set.endpoints());
    url = "etcd://" + real.address();
  }

  @AfterEach
  void stop() {
    old.close();
    ark.close();
    real.close();
  }

  private static RangeResponse all(EtcdCalls store) {
    return store.kv().range(EtcdCalls.under("k/").build());
  }

  private static long grant(EtcdCalls store, long seconds) {
    return store
        .leases()
        .leaseGrant(LeaseGrantRequest.newBuilder().setTTL(seconds).build())
        .getID();
  }

  private Cli.Running follow() {
    Cli.Running follower = set.cli().start("import", "etcd", url, "--follow", "--timeout=60s");
    eventually("it to catch up")
        .failFast(() -> assertThat(follower.process().isAlive()).as(follower.err()).isTrue())
        .until(() -> follower.err().contains("Caught up"));
    return follower;
  }

  private void churn(AtomicBoolean stop) {
    var random = new Random(1);
    long lease = grant(old, 600);
    while (!stop.get()) {
      String key = "k/" + random.nextInt(5_000);
      switch (random.nextInt(100)) {
        case 0 -> {
          old.leases().leaseRevoke(LeaseRevokeRequest.newBuilder().setID(lease).build());
          lease = grant(old, 600);
        }
        case 1, 2, 3 -> {
          var prefix =
              DeleteRangeRequest.newBuilder().setKey(text(key)).setRangeEnd(text(key + "z"));
          old.kv().deleteRange(prefix.build());
        }
        default ->
            old.kv().put(putting(key, text("v")).setLease(lease * random.nextInt(2)).build());
      }
    }
  }

  @Test
  void aStoreThatTakesWritesMovesInWithItsRevisionsAndBackWithNoFall() throws Exception {
    for (int first = 0; first < 5_000; first += 100) {
      var txn = TxnRequest.newBuilder();
      for (int i = first; i < first + 100; i++) {
        txn.addSuccessBuilder().setRequestPut(putting("k/" + i, EtcdCalls.noise(500, i)));
      }
      old.kv().txn(txn.build());
    }
    var stop = new AtomicBoolean();
    var writer = CompletableFuture.runAsync(() -> churn(stop));
    try (Cli.Running follower = follow()) {
      old.kv().put(putting("k/short", text("v")).setLease(grant(old, 4)).build());
      eventually("a key to come").until(() -> ark.get("k/short").getCount() == 1);
      eventually("it to end with etcd's lease").until(() -> ark.get("k/short").getCount() == 0);
      assertThat(old.get("k/short").getCount()).isZero();
      stop.set(true);
      writer.join();
      old.kv().put(putting("k/held", text("v")).setLease(grant(old, 600)).build());
      follower.process().destroy();
      assertThat(follower.finish().ok()).contains("2 leases");
    } finally {
      stop.set(true);
    }
    RangeResponse before = all(old);
    assertThat(all(ark).getKvsList()).isEqualTo(before.getKvsList());
    assertThat(all(ark).getCount()).isEqualTo(before.getCount());

    theHistoryGoesOnFromThere(before);
    theWayBackKeepsKeysAndLeases();
  }

  private void theHistoryGoesOnFromThere(RangeResponse before) throws InterruptedException {
    long moved = all(ark).getHeader().getRevision();
    EtcdCalls.Watching behind = ark.watch(false);
    behind.create(EtcdCalls.watchUnder("k/").setStartRevision(before.getHeader().getRevision()));
    behind.next();
    assertThat(behind.next().getCompactRevision()).isEqualTo(moved);

    KeyValue first = before.getKvs(0);
    KeyValue replaced =
        ark.kv()
            .put(putting(first.getKey().toStringUtf8(), text("new")).setPrevKv(true).build())
            .getPrevKv();
    assertThat(replaced).isEqualTo(first);
    KeyValue next = all(ark).getKvs(0);
    assertThat(List.of(next.getCreateRevision(), next.getModRevision(), next.getVersion()))
        .containsExactly(first.getCreateRevision(), moved + 1, first.getVersion() + 1);
    assertThat(ark.kv().range(EtcdCalls.under("k/").setRevision(moved).build()).getKvsList())
        .isEqualTo(before.getKvsList());
    ark.kv().compact(CompactionRequest.newBuilder().setRevision(moved + 1).build());
  }

  private void theWayBackKeepsKeysAndLeases() {
    String advice = set.cli().run("move-out", url, "--overwrite").failed(1);
    assertThat(advice).contains("would see it fall");
    String restore = advice.replaceFirst("(?s).*`(etcdutl [^`]*)`.*", "$1");
    EtcdTools.shell(set, real.address()).shell("etcdctl snapshot save s.db").ok();
    assertThat(set.cli().run("import", "etcd", "s.db").failed(1))
        .contains("snapshot of etcd", "etcdutl snapshot restore");
    old.close();
    real.close();
    EtcdTools.shell(set, "").shell("rm -r real-etcd; " + restore + " --data-dir real-etcd").ok();
    real = EtcdTools.startEtcd(set, "http", "");
    old = new EtcdCalls(real.address());
    url = "etcd://" + real.address();

    assertThat(set.cli().run("move-out", url).failed(1)).contains("--overwrite");
    assertThat(set.cli().run("move-out", url, "--overwrite").ok()).contains("2 leases");

    RangeResponse left = all(ark);
    assertThat(all(old).getKvsList())
        .allMatch(item -> item.getCreateRevision() > left.getHeader().getRevision())
        .map(FollowTest::content)
        .isEqualTo(left.getKvsList().stream().map(FollowTest::content).toList());
  }

  private static List<Object> content(KeyValue item) {
    return List.of(item.getKey(), item.getValue(), item.getLease());
  }

  @Test
  void aRehearsalLeavesNothingBehindAndAForgottenFollowerStops() throws Exception {
    old.put("k/gone", "1");
    old.put("k/kept", "1");
    set.cli().run("import", "etcd", url).ok();
    old.kv().deleteRange(DeleteRangeRequest.newBuilder().setKey(text("k/gone")).build());
    assertThat(set.cli().run("import", "etcd", url).failed(1))
        .contains("\"k/gone\"", "is not in etcd", "--overwrite", "Nothing was written");
    set.cli().run("import", "etcd", url, "--overwrite").ok();
    assertThat(all(ark).getKvsList()).isEqualTo(all(old).getKvsList());

    try (Cli.Running follower = follow()) {
      ark.put("k/kept", "on Ark");
      old.put("k/kept", "late");
      assertThat(follower.finish().failed(4)).contains("a write of its own");
    }
    assertThat(ark.get("k/kept").getKvs(0).getValue()).isEqualTo(text("on Ark"));

    long tried = all(ark).getHeader().getRevision();
    set.cli().run("import", "etcd", url, "--overwrite").ok();
    assertThat(all(ark).getKvsList()).isEqualTo(all(old).getKvsList());
    assertThat(ark.put("k/next", "")).isGreaterThan(tried);
  }

  @Test
  void usersAndRolesComeAlongAndADumpGivesAWorkingStore() throws IOException {
    Cli etcdctl = EtcdTools.shell(set, real.address());
    etcdctl
        .shell(
            """
            for i in 1 2 3 4 5; do etcdctl put k/a $i; done; etcdctl get --prefix '' -w json >dump.json
            etcdctl user add root:secret; etcdctl user grant-role root root; etcdctl user add ada:pw
            etcdctl role add admin; etcdctl role grant-permission admin read --prefix k/
            etcdctl role grant-permission admin write k/a; etcdctl user grant-role ada admin
            etcdctl auth enable
            """)
        .ok();
    set.cli().run("import", "etcd", "dump.json").ok();
    assertThat(ark.get("k/a").getKvs(0).getModRevision()).isGreaterThan(6);
    assertThat(set.cli().run("import", "etcd", url).failed(1)).contains("--etcd-user");

    Cli root = set.cli().with("ETCD_PASSWORD", "secret");
    Cli.Result moved = root.run("import", "etcd", url, "--etcd-user", "root", "--overwrite");
    moved.ok();
    assertThat(moved.err())
        .contains("password NAME`: \"ada\".", "now: \"etcd-admin\".", "ark auth enable")
        .doesNotContain("secret");
    root.run("import", "etcd", url, "--etcd-user", "root").ok();

    set.client().users().setPassword("ada", "pw");
    set.client().users().setAuth(true);
    Cli onArk = EtcdTools.shell(set, set.endpoints());
    assertThat(
            onArk.shell("etcdctl --user ada:pw put k/a 6; etcdctl --user root:secret get k/a").ok())
        .isEqualTo("OK\nk/a\n6");
    assertThat(onArk.shell("etcdctl --user ada:pw put k/b 1").err()).contains("permission denied");
  }
}
