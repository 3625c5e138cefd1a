package dev.arkdb.e2e.faults;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.arkdb.api.v1.Configuration;
import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.MemberStatus;
import dev.arkdb.api.v1.ReconfigureRequest;
import dev.arkdb.api.v1.Role;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.client.Version;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Five members in two data centers, so that some pull through a chain, and their administrator. */
final class Cluster {
  /** Only a set that is stuck takes this long, even on a busy machine. */
  private static final Duration PATIENCE = Duration.ofMinutes(3);

  private static final Duration POLL = Duration.ofMillis(200);

  private final Network network = new Network();
  private final Workspace workspace;
  private final List<Host> hosts = new ArrayList<>();

  Cluster(Workspace workspace) {
    this.workspace = workspace;
    for (String name : List.of("a", "b", "c", "d", "e")) {
      String ip = network.addHost(name, hosts.size() + 1);
      hosts.add(new Host(name, ip, hosts.size() < 3 ? "east" : "west", workspace));
    }
  }

  Network network() {
    return network;
  }

  List<Host> hosts() {
    return List.copyOf(hosts);
  }

  Host host(String name) {
    return hosts.stream().filter(host -> host.name().equals(name)).findAny().orElseThrow();
  }

  void found() {
    heal();
    var founders = Configuration.newBuilder();
    hosts.forEach(host -> founders.addMembers(entry(host, true)));
    await("the set is founded", () -> succeeds(hosts.get(0).admin().found(founders.build())));
    awaitHealthy();
  }

  /** Ends every fault. Members that were killed are still starting when this returns. */
  void heal() {
    network.heal();
    hosts.forEach(Host::revive);
  }

  /** The view of a primary with no change under way. */
  SetStatus settled() {
    return awaitValue(
        "there is a primary", () -> primaryView().filter(view -> !view.getChanging()));
  }

  void awaitHealthy() {
    await(
        "every member has caught up",
        () ->
            settled().getMembersList().stream().allMatch(MemberStatus::getCaughtUp)
                && views().count() == hosts.size());
  }

  /** Waits until the primary has heard that the host holds all that is in its log now. */
  void awaitCaughtUp(Host host) {
    Version goal = Version.of(settled().getSelf().getLastGtid());
    await(
        host + " has caught up",
        () ->
            settled().getMembersList().stream()
                .filter(member -> member.getMember().getName().equals(host.name()))
                .anyMatch(member -> Version.of(member.getCommitGtid()).compareTo(goal) >= 0));
  }

  /** Whether {@code ark verify --set} finds that all five hold the same rows. */
  boolean holdsSameData() {
    awaitHealthy();
    String endpoints =
        hosts.stream().map(host -> host.address().toString()).collect(Collectors.joining(","));
    Shell.Result verdict =
        Shell.attempt(
            "env",
            "ARK_CACHE=off",
            "ARK_TLS_DIR=",
            workspace.launcher().toString(),
            "verify",
            "--set",
            "--timeout=1m",
            "--endpoints=" + endpoints);
    System.out.println(verdict.output());
    return verdict.exitCode() == 0;
  }

  Member entry(Host host, boolean voting) {
    return awaitValue(host + " answers", () -> host.entry(voting));
  }

  static List<Member> members(SetStatus status) {
    return status.getMembersList().stream().map(MemberStatus::getMember).toList();
  }

  /** Asks for these members until they are the committed configuration. */
  void reconfigure(List<Member> wanted) {
    await(
        "the configuration has changed",
        () -> {
          SetStatus status = settled();
          return members(status).equals(wanted) || succeeds(propose(status, wanted));
        });
  }

  /** Asks once. */
  CompletableFuture<?> propose(SetStatus status, List<Member> wanted) {
    return host(status.getPrimary())
        .admin()
        .reconfigure(
            ReconfigureRequest.newBuilder()
                .setBasedOn(status.getConfigurationGtid())
                .setConfiguration(Configuration.newBuilder().addAllMembers(wanted))
                .build());
  }

  static boolean succeeds(CompletableFuture<?> call) {
    return call.handle((answer, error) -> error == null).join();
  }

  void await(String goal, BooleanSupplier reached) {
    awaitValue(goal, () -> Optional.of(goal).filter(ignored -> reached.getAsBoolean()));
  }

  void checkAlive() {
    hosts.forEach(Host::checkAlive);
  }

  long countInLogs(String text) {
    return hosts.stream().mapToLong(host -> host.countInLog(text)).sum();
  }

  private <T> T awaitValue(String goal, Supplier<Optional<T>> attempt) {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (System.nanoTime() - deadline < 0) {
      checkAlive();
      Optional<T> value = attempt.get();
      if (value.isPresent()) {
        return value.get();
      }
      Uninterruptibles.sleepUninterruptibly(POLL);
    }
    throw new SuiteFailure("Waited " + PATIENCE.toSeconds() + " s in vain until " + goal + ".");
  }

  private Optional<SetStatus> primaryView() {
    return views()
        .filter(view -> view.getSelf().getRole() == Role.PRIMARY)
        .max(Comparator.comparingLong(SetStatus::getTerm));
  }

  private Stream<SetStatus> views() {
    return hosts.stream().map(Host::view).toList().stream().flatMap(view -> view.join().stream());
  }
}
