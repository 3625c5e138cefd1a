package dev.arkdb.e2e.etcd;

import static dev.arkdb.e2e.etcd.EtcdCalls.text;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.LeaseInfo;
import dev.arkdb.e2e.process.Certificates;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import dev.arkdb.etcd.wire.LeaseGrantRequest;
import dev.arkdb.etcd.wire.RangeRequest;
import dev.arkdb.etcd.wire.TxnRequest;
import dev.arkdb.etcd.wire.WatchCreateRequest;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How keys and revisions come to a set: from etcd, from the native API, and from a disaster. */
@Tag("etcd")
class MovingInTest {

  @RegisterExtension final LocalSet set = new LocalSet();

  @Test
  void anImportOfARunningEtcdKeepsItsLeasesAndGoesOnFromItsRevision() {
    set.found("a");
    var certificates = new Certificates(set);
    certificates.authority("ours");
    certificates.issue("old", "ours", "anything", "anyone");
    // As kubeadm writes its keys.
    set.cli().shell("openssl pkey -traditional -in old/tls.key -out key; mv key old/tls.key").ok();
    String tls =
        "--cert-file old/tls.crt --key-file old/tls.key --trusted-ca-file ours.crt"
            + " --client-cert-auth";
    try (var real = EtcdTools.startEtcd(set, "https", tls)) {
      Cli old =
          EtcdTools.shell(set, "https://" + real.address())
              .with("ETCDCTL_CACERT", "ours.crt")
              .with("ETCDCTL_CERT", "old/tls.crt")
              .with("ETCDCTL_KEY", "old/tls.key");
      String lease = old.shell("etcdctl lease grant 600").ok().split(" ", -1)[1];
      old.shell(
              "etcdctl put held 1 --lease "
                  + lease
                  + "; etcdctl lease grant 600; for i in $(seq 40); do etcdctl put k$i $i; done")
          .ok();
      old.shell("head -c 1500000 /dev/urandom | etcdctl put large").ok();
      LocalSet.eventually("the lease to age")
          .until(
              () ->
                  old.shell("etcdctl lease timetolive " + lease)
                      .ok()
                      .matches(".*remaining\\((59[0-5]|5[0-8].)s.*"));
      String source = "etcd://" + real.address();

      assertThat(set.cli().run("import", "etcd", source).failed(1)).contains("--etcd-tls-dir");
      for (int time = 0; time < 2; time++) {
        assertThat(
                set.cli()
                    .run("import", "etcd", source, "--etcd-tls-dir", "old", "--timeout=60s")
                    .ok())
            .isEqualTo("Imported 42 keys and 2 leases into etcd, as of etcd's revision 43.");
      }

      String dump = "etcdctl get --prefix '' | sha256sum";
      assertThat(EtcdTools.shell(set, set.endpoints()).shell(dump).ok())
          .isEqualTo(old.shell(dump).ok());
      LeaseInfo moved =
          set.client().leases().inspect(Long.parseUnsignedLong(lease, 16)).orElseThrow();
      assertThat(moved.timeToLive()).hasSeconds(600);
      assertThat(moved.remaining()).isBetween(Duration.ofSeconds(400), Duration.ofSeconds(596));
      assertThat(moved.keys()).hasSize(1);
      assertThat(set.client().collection("etcd").get("k1").orElseThrow().revision()).isEqualTo(3);
      assertThat(set.client().collections().get(0).revision()).isGreaterThan(43);
    }
  }

  @Test
  void anImportBringsInALeaseOfFiveThousandKeys() {
    set.found("a");
    try (var real = EtcdTools.startEtcd(set, "http", "");
        var old = new EtcdCalls(real.address())) {
      long lease =
          old.leases().leaseGrant(LeaseGrantRequest.newBuilder().setTTL(600).build()).getID();
      for (int first = 0; first < 5_000; first += 100) {
        var txn = TxnRequest.newBuilder();
        for (int i = first; i < first + 100; i++) {
          txn.addSuccessBuilder()
              .setRequestPut(EtcdCalls.putting("k" + i, text("v")).setLease(lease));
        }
        old.kv().txn(txn.build());
      }

      assertThat(set.cli().run("import", "etcd", "etcd://" + real.address()).ok())
          .contains("keys and 1 lease");

      assertThat(set.client().leases().inspect(lease).orElseThrow().keys()).hasSize(5_000);
    }
  }

  @Test
  void keysWithoutHistoryGetOneAtTheFirstCall() {
    set.found("a");
    set.client().collection("etcd").put("k", "native");
    try (var etcd = new EtcdCalls(set.endpoints())) {
      assertThat(etcd.get("k").getKvs(0).getValue()).isEqualTo(text("native"));
      assertThat(etcd.put("x", "")).isEqualTo(3);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"restore", "recover"})
  void aWatcherFromTheLostFutureIsSentBackToAList(String command) throws InterruptedException {
    MemberProcess old = set.found("a").get(0);
    try (var etcd = new EtcdCalls(old.address())) {
      etcd.put("k", "1");
      etcd.put("k", "2");
    }
    set.cli().run("backup", "old.ark").ok();
    String setId = set.status().getSetId();
    old.kill();
    MemberProcess seed = command.equals("restore") ? set.add("b") : old;
    String source = command.equals("restore") ? "old.ark" : "--confirm=" + setId;

    set.cliOf(old.address()).run(command, source, "--dir", seed.directory().toString()).ok();

    set.found(List.of(seed));
    try (var etcd = new EtcdCalls(seed.address())) {
      long jumped = etcd.put("other", "") - 1;
      assertThat(jumped).isGreaterThan(1_000_000_000);
      EtcdCalls.Watching watch = etcd.watch(false);
      watch.create(WatchCreateRequest.newBuilder().setKey(text("k")).setStartRevision(10));
      watch.next();
      assertThat(watch.next().getCompactRevision()).isEqualTo(jumped);
      watch.create(
          WatchCreateRequest.newBuilder()
              .setKey(text("k"))
              .setStartRevision(jumped)
              .setPrevKv(true));
      watch.next();
      assertThat(etcd.put("k", "3")).isEqualTo(jumped + 2);
      assertThat(watch.next().getEvents(0).getPrevKv().getValue()).isEqualTo(text("2"));
      assertThat(
              etcd.kv()
                  .range(RangeRequest.newBuilder().setKey(text("k")).setRevision(3).build())
                  .getKvs(0)
                  .getValue())
          .isEqualTo(text("2"));
    }
  }
}
