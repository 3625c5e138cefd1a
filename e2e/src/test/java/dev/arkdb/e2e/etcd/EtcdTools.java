package dev.arkdb.e2e.etcd;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.testkit.Ports;
import java.nio.file.Path;

/** The programs that e2e/etcd/tools builds. */
final class EtcdTools {
  private static final Path DIRECTORY = Cli.ROOT.resolve("e2e/target/etcd");

  /** A real etcd of one member, on loopback. */
  record RealEtcd(Cli.Running process, String address) implements AutoCloseable {
    @Override
    public void close() {
      process.close();
    }
  }

  private EtcdTools() {}

  /** A shell with them on its path, aimed at these endpoints alone. */
  static Cli shell(LocalSet set, String endpoints) {
    assertThat(DIRECTORY.resolve("etcdctl"))
        .as("Run these tests through e2e/etcd/run")
        .isExecutable();
    return set.cli()
        .with("PATH", DIRECTORY + ":" + Cli.LAUNCHER.getParent() + ":" + System.getenv("PATH"))
        .with("ETCDCTL_ENDPOINTS", endpoints)
        .with("ETCDCTL_COMMAND_TIMEOUT", "60s")
        .with("ETCDCTL_DIAL_TIMEOUT", "60s")
        .with("ETCD_ENDPOINT", endpoints)
        .with("ARK", Cli.LAUNCHER.toString());
  }

  static RealEtcd startEtcd(LocalSet set, String scheme, String flags) {
    String address = "127.0.0.1:" + Ports.free(1);
    String peer = "http://127.0.0.1:" + Ports.free(1);
    String url = scheme + "://" + address;
    Cli.Running process =
        shell(set, address)
            .startShell(
                String.join(
                    " ",
                    "exec env -u ETCD_ENDPOINT server --data-dir real-etcd --unsafe-no-fsync",
                    "--listen-client-urls",
                    url,
                    "--advertise-client-urls",
                    url,
                    "--listen-peer-urls",
                    peer,
                    "--initial-advertise-peer-urls",
                    peer,
                    "--initial-cluster default=" + peer,
                    flags));
    LocalSet.eventually("etcd to serve")
        .until(() -> process.err().contains("serving client traffic"));
    return new RealEtcd(process, address);
  }
}
