package dev.arkdb.e2e.http;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.Item;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.testkit.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Programs that speak only etcd's JSON gateway. They need Debian's postgresql and python3-venv. */
@Tag("release")
class PythonClientsTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  @BeforeEach
  void found() {
    set.found("a", "b", "c");
  }

  private void install(String packages) {
    set.cli().shell("/usr/bin/python3 -m venv venv && venv/bin/pip install -q " + packages).ok();
  }

  @Test
  void etcd3gwWorks() {
    install("etcd3gw==2.4.2");
    String script = Cli.ROOT.resolve("e2e/etcd/gateway.py").toString();

    assertThat(
            set.cli()
                .shell("venv/bin/python " + script + " " + set.secondaries().get(0).port())
                .ok())
        .isEqualTo("passed");
  }

  /**
   * PostgreSQL refuses to run as root, so Patroni gets a user of its own where that is who tests.
   */
  private Cli.Running startPatroni(String name, int port) throws IOException {
    Path home = Files.createDirectory(set.scratch().resolve(name));
    Files.writeString(
        home.resolve("patroni.yaml"),
        """
        scope: shop
        name: %1$s
        etcd3: {hosts: "%2$s"}
        restapi: {listen: "127.0.0.1:%4$d", connect_address: "127.0.0.1:%4$d"}
        bootstrap: {dcs: {ttl: 20, loop_wait: 1, retry_timeout: 8}}
        postgresql:
          listen: 127.0.0.1:%3$d
          connect_address: 127.0.0.1:%3$d
          data_dir: %5$s/data
          pgpass: %5$s/pgpass
          parameters: {unix_socket_directories: %5$s, fsync: off}
          pg_hba: [host all all 127.0.0.1/32 trust, host replication all 127.0.0.1/32 trust]
          authentication: {superuser: {username: postgres}, replication: {username: postgres}}
        """
            .formatted(name, set.endpoints(), port, port + 1, home));
    return set.cli()
        .startShell(
            """
            PATH=$(ls -d /usr/lib/postgresql/*/bin | tail -n 1):$PATH
            as=()
            if ((EUID == 0)); then
              chmod -R a+rX . && chown -R nobody %1$s
              as=(setpriv --reuid nobody --regid nogroup --clear-groups env HOME="$PWD/%1$s")
            fi
            exec "${as[@]}" venv/bin/patroni %1$s/patroni.yaml
            """
                .formatted(name));
  }

  private Cli.Result sql(int port, String statement) {
    return set.cli()
        .shell("psql -h 127.0.0.1 -U postgres -Atp %d -c '%s'".formatted(port, statement));
  }

  /** The server leaves Patroni's tree of processes, and so is ended by the id in its own file. */
  private void killPostgres(String name) {
    set.cli().shell("kill -QUIT $(head -n 1 " + name + "/data/postmaster.pid)");
    eventually("PostgreSQL to end")
        .until(() -> !Files.exists(set.scratch().resolve(name + "/data/postmaster.pid")));
  }

  @Test
  void patroniKeepsItsLeaderThroughAKillOfThePrimaryAndReplacesADeadOne() throws IOException {
    install("'patroni[etcd3]==4.1.0' psycopg2-binary==2.9.10");
    int port = Ports.free(4);
    var keys = set.client().collection("etcd");
    try (Cli.Running first = startPatroni("first", port)) {
      eventually("a leader")
          .failFast(() -> assertThat(first.process().isAlive()).as(first.err()).isTrue())
          .until(() -> sql(port, "create table t (n int)").exitCode() == 0);
      try (Cli.Running second = startPatroni("second", port + 2)) {
        eventually("a replica").until(() -> sql(port + 2, "select * from t").exitCode() == 0);
        Item leader = keys.get("/service/shop/leader").orElseThrow();

        set.primary().kill();

        eventually("the leader to stay for longer than its lease")
            .during(Duration.ofSeconds(25))
            .failFast(() -> assertThat(keys.get(leader.key())).contains(leader))
            .until(() -> true);
        sql(port, "insert into t values (7)").ok();
        assertThat(first.err()).doesNotContain("demot");
        eventually("the row").until(() -> sql(port + 2, "select * from t").out().equals("7\n"));

        first.close();
        killPostgres("first");

        eventually("a failover")
            .until(() -> keys.get(leader.key()).map(Item::text).equals(Optional.of("second")));
        eventually("a write to the new leader")
            .failFast(() -> assertThat(second.process().isAlive()).as(second.err()).isTrue())
            .until(() -> sql(port + 2, "insert into t values (8)").exitCode() == 0);
      }
    } finally {
      killPostgres("first");
      killPostgres("second");
    }
  }
}
