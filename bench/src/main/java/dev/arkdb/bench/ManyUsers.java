package dev.arkdb.bench;

import dev.arkdb.api.v1.Right;
import dev.arkdb.api.v1.UsersGrpc;
import dev.arkdb.bench.load.Driver;
import dev.arkdb.bench.load.Ledger;
import dev.arkdb.bench.load.Load;
import dev.arkdb.bench.load.Wait;
import dev.arkdb.bench.report.Measure;
import dev.arkdb.bench.report.Results;
import dev.arkdb.bench.systems.ArkCluster;
import dev.arkdb.bench.systems.Setup;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Options;
import dev.arkdb.client.Range;
import dev.arkdb.client.Users;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.client.transport.Login;
import io.grpc.Deadline;
import io.grpc.ManagedChannel;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * What 1,000 users with 10 grants each cost, and what their logins do to others when all come at
 * once.
 */
final class ManyUsers {
  private static final int USERS = 1_000;
  private static final int GRANTS = 10;
  private static final String PASSWORD = "benchmark";
  private static final Options PATIENT = Options.DEFAULT.timeout(Duration.ofMinutes(5));

  private final ArkCluster cluster;
  private final Sizes sizes;
  private final Users users;
  private final Ledger ledger;

  private ManyUsers(ArkCluster cluster, Sizes sizes, Users users) {
    this.cluster = cluster;
    this.sizes = sizes;
    this.users = users;
    ledger = new Ledger(sizes.keys);
  }

  static void measure(Setup setup, Sizes sizes, Results results) {
    try (var cluster = new ArkCluster(setup, Duration.ZERO)) {
      cluster.start();
      try (ArkClient root =
          ArkClient.builder(cluster.endpoints()).login("root", PASSWORD).options(PATIENT).build()) {
        var run = new ManyUsers(cluster, sizes, root.users());
        run.addUsers();
        run.compare(results);
        results.extra(
            "1,000 logins at once", "of 1,000 users, each on its own connection", run.crowd(root));
      }
    }
  }

  /** One of each user's grants is for the keys of the load. */
  private void addUsers() {
    users.add("root", PASSWORD);
    users.grantRole("root", "admin");
    for (int i = 0; i < USERS; i++) {
      String name = "user" + i;
      users.addRole(name);
      for (int grant = 1; grant < GRANTS; grant++) {
        users.grant(
            name,
            grant % 2 == 0 ? "bench" : "a" + grant,
            Range.prefix("~" + name + "/" + grant),
            Right.READ,
            Right.WRITE);
      }
      users.grant(
          name, "bench", Range.prefix(Ledger.name(0).substring(0, 1)), Right.READ, Right.WRITE);
      users.add(name, PASSWORD);
      users.grantRole(name, name);
    }
  }

  /**
   * The two take turns in both orders, so that drift cancels out. With auth off the client has no
   * token.
   */
  private void compare(Results results) {
    Address primary = cluster.primary();
    try (Driver anonymous = cluster.driver(ArkClient.builder(List.of(primary)));
        Driver user =
            cluster.driver(ArkClient.builder(List.of(primary)).login("user0", PASSWORD))) {
      Map<String, Function<Driver, CompletableFuture<?>>> loads = new LinkedHashMap<>();
      loads.put("writes, 1,000 in flight", ledger::write);
      loads.put("linearizable reads, 1,000 in flight", ledger::read);
      loads.forEach(
          (name, call) -> {
            double[] sums = new double[2];
            for (int turn = -2; turn < 8 * sizes.rounds; turn++) {
              boolean on = Math.floorMod(turn + 1, 4) < 2;
              users.setAuth(on);
              Duration time = turn < 0 ? sizes.warmUp().dividedBy(2) : sizes.window().dividedBy(2);
              double rate =
                  Load.closed(() -> call.apply(on ? user : anonymous), Session.FULL, time, 1)
                      .perSecond();
              sums[on ? 1 : 0] += turn < 0 ? 0 : rate / (4 * sizes.rounds);
            }
            results.extra(
                "1,000 users with 10 grants each",
                name,
                Map.of(
                    Measure.WITHOUT_USERS,
                    sums[0],
                    Measure.WITH_USERS,
                    sums[1],
                    Measure.USERS_RATIO,
                    sums[1] / sums[0]));
          });
    }
  }

  private Map<Measure, Double> crowd(ArkClient bystander) {
    users.setAuth(true);
    long term = bystander.status().getTerm();
    List<Address> members = Address.parseList(cluster.endpoints());
    List<ManagedChannel> channels =
        IntStream.range(0, USERS)
            .mapToObj(i -> Channels.open(members.get(i % members.size()), null))
            .toList();
    try {
      long start = System.nanoTime();
      CompletableFuture<Void> all =
          CompletableFuture.allOf(
              IntStream.range(0, USERS)
                  .mapToObj(
                      i ->
                          Channels.call(
                              channels.get(i),
                              UsersGrpc.getLoginMethod(),
                              Deadline.after(10, TimeUnit.MINUTES),
                              new Login("user" + i, PASSWORD).toRequest()))
                  .toArray(CompletableFuture<?>[]::new));
      double seconds = 0;
      long slowest = 0;
      for (; !all.isDone(); seconds = (System.nanoTime() - start) / 1e9) {
        long sent = System.nanoTime();
        bystander.collection("bystander").put("k", "v");
        slowest = Math.max(slowest, System.nanoTime() - sent);
        Wait.untilNanos(sent + TimeUnit.MILLISECONDS.toNanos(10));
      }
      Wait.result("a login", all);
      return Map.of(
          Measure.LOGIN_SECONDS,
          seconds,
          Measure.SLOWEST_CALL,
          slowest / 1e6,
          Measure.ELECTIONS,
          (double) (bystander.status().getTerm() - term));
    } finally {
      channels.forEach(ManagedChannel::shutdownNow);
    }
  }
}
