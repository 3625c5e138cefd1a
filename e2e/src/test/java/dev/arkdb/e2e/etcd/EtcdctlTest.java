package dev.arkdb.e2e.etcd;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.e2e.process.Certificates;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import dev.arkdb.testkit.Relay;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("etcd")
class EtcdctlTest {
  @RegisterExtension final LocalSet set = new LocalSet();
  private Cli shell;

  private String out(String script) {
    return shell.shell(script).ok();
  }

  private String refused(String script) {
    Cli.Result result = shell.shell(script);
    assertThat(result.exitCode()).as(result.out()).isNotZero();
    return result.err();
  }

  @Test
  void everydayCommandsWork() throws Exception {
    set.found("a", "b", "c");
    shell = EtcdTools.shell(set, set.secondaries().get(0).address());

    assertThat(out("etcdctl get a")).isEmpty();
    assertThat(out("etcdctl put a b; ark get etcd a")).isEqualTo("OK\nb");
    assertThat(out("ark put etcd a2 c >/dev/null; etcdctl get --prefix a"))
        .isEqualTo("a\nb\na2\nc");
    assertThat(out("etcdctl put a d --prev-kv; etcdctl get a --rev 2")).isEqualTo("OK\na\nb\na\nb");
    assertThat(out("printf 'value(\"a\") = \"d\"\\n\\ndel a2\\n\\nget a\\n\\n' | etcdctl txn"))
        .isEqualTo("SUCCESS\n\n1");
    try (var watch = shell.startShell("etcdctl watch --prefix a --rev 4 --prev-kv")) {
      LocalSet.eventually("the events")
          .until(() -> watch.out().equals("PUT\na\nb\na\nd\nDELETE\na2\nc\na2\n\n"));
    }
    assertThat(out("etcdctl compact 4")).isEqualTo("compacted revision 4");
    assertThat(refused("etcdctl get a --rev 3")).contains("required revision has been compacted");

    String lease = out("etcdctl lease grant 600").split(" ", -1)[1];
    out("etcdctl put held 1 --lease " + lease);
    assertThat(out("etcdctl lease timetolive --keys " + lease))
        .contains("TTL(600s)", "attached keys([held])");
    assertThat(out("etcdctl lease keep-alive --once " + lease)).contains("TTL(600)");
    assertThat(out("etcdctl lease list")).contains("found 1 leases", lease);
    assertThat(out("etcdctl lease revoke " + lease + "; etcdctl get held")).endsWith("revoked");

    assertThat(out("etcdctl member list").lines())
        .hasSize(3)
        .allMatch(line -> line.contains("started"));
    assertThat(out("etcdctl endpoint health --cluster 2>&1").lines())
        .hasSize(3)
        .allMatch(line -> line.contains("is healthy"));
    assertThat(
            out("etcdctl endpoint status --cluster")
                .lines()
                .filter(line -> line.contains(" true, ")))
        .singleElement()
        .asString()
        .contains(set.primary().address());
    assertThat(out("etcdctl alarm list; etcdctl defrag")).startsWith("Finished defragmenting");
    assertThat(out("etcdctl user add ada --no-password >&2; etcdctl user list")).isEqualTo("ada");
    assertThat(refused("etcdctl member remove 1")).contains("Unimplemented", "ark member");
    lockAndElect();
    runbook();
    membersAreListedAsTheClientReachesThem();
  }

  private void runbook() {
    String hashes =
        "etcdctl endpoint hashkv --cluster --rev $(etcdctl put %s -w json | jq .header.revision)";
    set.cli().run("collection", "set", "etcd", "--write-concern", "3").ok();
    List<String> sums =
        Stream.of("h 1", "h 2")
            .flatMap(put -> out(hashes.formatted(put) + " | cut -d, -f2 | uniq -c").lines())
            .toList();
    assertThat(sums)
        .hasSize(2)
        .doesNotHaveDuplicates()
        .allMatch(sum -> sum.strip().startsWith("3 "));

    out("etcdctl snapshot save s.db; ark verify s.db; ark restore s.db --dir restored");
    assertThat(refused("head -c -1 s.db >cut.db; ark verify cut.db")).contains("damaged");

    MemberProcess next = set.secondaries().get(1);
    String id = next.entry().getStorageId();
    out("ETCDCTL_ENDPOINTS=" + set.endpoints() + " etcdctl move-leader " + id);
    assertThat(set.primary()).isEqualTo(next);
  }

  private void membersAreListedAsTheClientReachesThem() {
    int port = set.primary().port();
    String urls = "ETCDCTL_ENDPOINTS=%s:%d etcdctl member list | cut -d' ' -f5 | sort -u";
    assertThat(out(urls.formatted("localhost", port)).lines()).hasSize(3);
    try (var balancer = new Relay("127.0.0.2", port)) {
      assertThat(out(urls.formatted("127.0.0.2", port)))
          .isEqualTo("http://127.0.0.2:" + port + ",");
      assertThat(balancer.bytesPassed()).isPositive();
    }
  }

  @Test
  void membersAreListedUnderANameThatTheCertificateHas() {
    var certificates = new Certificates(set);
    certificates.authority("ours");
    Path member = certificates.issueFor("DNS:localhost", "member", "ours", "/O=shop/OU=member");
    set.administerWith(member);
    set.found(
        Stream.of("a", "b")
            .map(name -> set.add(name).flags("--tls-dir", member.toString()))
            .toList());
    shell = EtcdTools.shell(set, "https://localhost:" + set.primary().port());

    String health =
        out(
            "etcdctl --cacert ours.crt --cert member/tls.crt --key member/tls.key endpoint health"
                + " --cluster 2>&1");

    for (MemberProcess each : set.running()) {
      assertThat(health).contains("https://localhost:" + each.port() + " is healthy");
    }
  }

  private void lockAndElect() throws Exception {
    out(
        "for i in 1 2 3; do etcdctl lock l -- sh -c 'mkdir only && sleep 0.2 && rmdir only && echo"
            + " >>turns' & done; wait");
    assertThat(Files.readAllLines(set.scratch().resolve("turns"))).hasSize(3);

    try (var first = shell.startShell("exec etcdctl elect boss one")) {
      LocalSet.eventually("a leader").until(() -> first.out().endsWith("one\n"));
      try (var second = shell.startShell("exec etcdctl elect boss two")) {
        LocalSet.eventually("a rival")
            .until(() -> out("etcdctl get --prefix boss/").contains("two"));
        assertThat(second.out()).isEmpty();
        first.process().destroy();
        LocalSet.eventually("the next leader").until(() -> second.out().endsWith("two\n"));
      }
    }
  }

  @Test
  void certificatesAndRolesAreThoseOfTheSet() {
    var certificates = new Certificates(set);
    certificates.authority("ours");
    Path member = certificates.issue("member", "ours", "shop", "member");
    certificates.issue("writer", "ours", "shop", "read-write");
    certificates.issue("reader", "ours", "shop", "read-only");
    set.administerWith(member);
    set.found(
        Stream.of("a", "b")
            .map(name -> set.add(name).flags("--tls-dir", member.toString()))
            .toList());
    shell = EtcdTools.shell(set, "https://" + set.secondaries().get(0).address());
    String as = "etcdctl --cacert ours.crt --cert %1$s/tls.crt --key %1$s/tls.key ";

    assertThat(refused(as.formatted("reader") + "put a b"))
        .contains("etcdserver: permission denied");
    assertThat(out("ark collections")).doesNotContain("etcd");
    assertThat(out(as.formatted("writer") + "put a b")).isEqualTo("OK");
    assertThat(out(as.formatted("reader") + "get a")).isEqualTo("a\nb");
    assertThat(out("printf '\\nget a\\n\\n\\n' | " + as.formatted("reader") + "txn"))
        .endsWith("a\nb");
    for (String command : List.of("del a", "compact 2", "lease grant 5", "lock l true")) {
      assertThat(refused(as.formatted("reader") + command)).contains("permission denied");
    }
    assertThat(out(as.formatted("reader") + "member list")).contains("https://");
    refused("ETCDCTL_COMMAND_TIMEOUT=1s ETCDCTL_DIAL_TIMEOUT=1s etcdctl --cacert ours.crt get a");
  }
}
