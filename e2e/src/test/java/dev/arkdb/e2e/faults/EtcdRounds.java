package dev.arkdb.e2e.faults;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Options;
import dev.arkdb.client.transport.Address;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** etcd's robustness traffic under faults. Its validators need a new set for each round. */
final class EtcdRounds {
  /** The time that the validators take grows quickly with the calls whose outcome is unknown. */
  private static final Duration ROUND = Duration.ofSeconds(45);

  private final Workspace workspace;
  private final Cluster cluster;
  private final Random random;

  EtcdRounds(Workspace workspace, Cluster cluster, Random random) {
    this.workspace = workspace;
    this.cluster = cluster;
    this.random = random;
  }

  /** The length is that of the faults alone. Each kind of traffic has at least one round. */
  void run(Duration length, BiConsumer<Boolean, String> check) throws IOException {
    for (int round = 1; round <= Math.max(2, length.dividedBy(ROUND)); round++) {
      String traffic = round % 2 == 1 ? "etcd" : "kubernetes";
      Path log = workspace.log("round-" + round);
      cluster.found();
      Process clients = start(traffic, log);
      cluster.await(
          "the traffic begins", () -> !clients.isAlive() || !linesWith(log, "has begun").isEmpty());
      List<Address> all = cluster.hosts().stream().map(Host::address).toList();
      try (ArkClient probe =
          ArkClient.builder(all).options(Options.DEFAULT.timeout(Duration.ofMinutes(3))).build()) {
        new Nemesis(
                cluster,
                () -> probe.collection("probe").put("k", ""),
                random,
                Duration.ofSeconds(4))
            .injectFor(ROUND, 1);
      }
      cluster.awaitHealthy();
      clients.getOutputStream().close();
      boolean passed = clients.onExit().join().exitValue() == 0;
      check.accept(
          passed,
          "Round %d, traffic %s: %s"
              .formatted(round, traffic, passed ? linesWith(log, "linearizable") : "see " + log));
      check.accept(cluster.holdsSameData(), "All members hold the same data.");
      cluster.checkAlive();
      if (!passed) {
        return;
      }
      cluster.hosts().forEach(Host::wipe);
    }
  }

  private Process start(String traffic, Path log) throws IOException {
    var builder =
        new ProcessBuilder(workspace.etcdTraffic().toString(), "-test.v", "-test.timeout=20m");
    builder.environment().put("TRAFFIC", traffic);
    builder.environment().put("REQUEST_TIMEOUT", "2s");
    builder.environment().put("ARK", workspace.launcher().toString());
    builder
        .environment()
        .put(
            "ETCD_ENDPOINT",
            cluster.hosts().stream()
                .map(host -> host.address().toString())
                .collect(Collectors.joining(",")));
    builder.environment().remove("ARK_TLS_DIR");
    return builder.redirectErrorStream(true).redirectOutput(log.toFile()).start();
  }

  private static String linesWith(Path log, String text) {
    try (Stream<String> lines = Files.lines(log)) {
      return lines
          .filter(line -> line.contains(text))
          .map(line -> line.replaceFirst(".*go:\\d+: ", ""))
          .collect(Collectors.joining());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
