package dev.arkdb.e2e.faults;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Options;
import dev.arkdb.client.ReadConcern;
import dev.arkdb.client.Version;
import dev.arkdb.e2e.faults.History.Kind;
import dev.arkdb.e2e.faults.History.Outcome;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Runs a round of faults, then a control round that must fail, and judges both. */
final class FaultSuite {
  private static final int LINEARIZABLE = 0;
  private static final int VIOLATION = 1;
  private static final int LEAST_SUCCESSES = 20;

  private final Workspace workspace;
  private final Duration length;
  private final Random random;
  private final Cluster cluster;
  private final Bank bank = new Bank("bank");
  private final Fence fence = new Fence("fenced");
  private int passed;
  private int failed;

  private FaultSuite(Workspace workspace, Duration length, long seed) {
    this.workspace = workspace;
    this.length = length;
    random = new Random(seed);
    cluster = new Cluster(workspace);
  }

  /** Takes the run's directory, its minutes (0 for each fault once), a seed, and native or etcd. */
  public static void main(String[] arguments) {
    System.out.println("Seed " + arguments[2] + ". Logs and histories are in " + arguments[0]);
    var suite =
        new FaultSuite(
            new Workspace(Path.of(arguments[0])),
            Duration.ofMinutes(Long.parseLong(arguments[1])),
            Long.parseLong(arguments[2]));
    try {
      if (arguments[3].equals("etcd")) {
        new EtcdRounds(suite.workspace, suite.cluster, suite.random)
            .run(suite.length, suite::check);
      } else {
        suite.run();
      }
    } catch (SuiteFailure e) {
      suite.check(false, e.getMessage());
    } catch (IOException | RuntimeException e) {
      e.printStackTrace();
      suite.check(false, "The suite broke: " + e);
    }
    System.out.println(suite.passed + " passed, " + suite.failed + " failed");
    System.exit(suite.failed == 0 ? 0 : 1);
  }

  private void run() throws IOException {
    cluster.found();
    History history;
    try {
      history = round(ReadConcern.LINEARIZABLE, this::injectFaults);
    } finally {
      // What the clients saw before a member crashed or the set got stuck still counts.
      judge(ReadConcern.LINEARIZABLE, LINEARIZABLE, "Linearizable reads");
    }
    checkProgress(history);
    long snapshots = cluster.countInLogs("Installed a snapshot");
    long elections = cluster.countInLogs("Primary of term");
    check(
        snapshots > 0 && elections > 1,
        "The faults caused %d elections, %d rollbacks, %d snapshots."
            .formatted(elections, cluster.countInLogs("Rolling back"), snapshots));

    judgeCoordination();

    round(ReadConcern.LOCAL, this::strandPrimary);
    judge(ReadConcern.LOCAL, VIOLATION, "Local reads, which must be caught");
    check(cluster.holdsSameData(), "All members hold the same data.");
    putBackAll();
    check(cluster.holdsSameData(), "All members hold the same data after that.");
    cluster.checkAlive();
    check(true, "No member exited by itself, and writes resumed after every fault.");
  }

  /**
   * This loses writes, so it comes after the histories are judged. Each copy is of another moment.
   */
  private void putBackAll() {
    try (ArkClient client =
        ArkClient.builder(cluster.hosts().stream().map(Host::address).toList())
            .options(Options.DEFAULT.timeout(Duration.ofMinutes(3)))
            .build()) {
      ArkCollection data = client.collection("put-back");
      for (Host host : cluster.hosts()) {
        data.with(options -> options.writeConcern("5")).put("before", host.name());
        host.copyDirectory(false);
      }
      Version lost = data.put("lost", "");
      cluster.hosts().forEach(Host::kill);
      cluster.hosts().forEach(Host::putBack);
      cluster.heal();
      Version next = data.put("after", "");
      cluster.awaitHealthy();
      String copy = data.get("before").orElseThrow().text();
      List<String> warnings = cluster.settled().getWarningsList();
      check(
          next.term() > lost.term() + 1_000_000
              && copy.equals("e")
              && warnings.stream().anyMatch(each -> each.contains("back in time")),
          "With every directory put back, the set goes on from %s's copy, jumps from %s to %s, and warns: %s"
              .formatted(copy, lost, next, warnings));
    }
  }

  private void judgeCoordination() throws IOException {
    var tornBank = new Bank("torn-bank");
    var noFence = new Fence("unfenced");
    try (var history = new History(workspace.history("audit"));
        var audits = new Workload(cluster, history, ReadConcern.LINEARIZABLE, 0)) {
      audits.insist("the bank is audited", bank::audit);
      audits.insist("the fenced writes are read", fence::audit);
      audits.insist("a second bank is open", tornBank::open);
      audits.insist("it is audited without a snapshot", tornBank::auditTorn);
      audits.insist("an old holder writes unfenced", noFence::writeUnfenced);
      audits.insist("those writes are read", noFence::audit);
    }
    check(bank.keptItsTotal() && bank.wasBusy(), "The bank: " + bank + ".");
    check(fence.held() && fence.wasBusy(), "The lock: " + fence + ".");
    check(
        !tornBank.keptItsTotal() && !noFence.held(),
        "A scan with no snapshot, and a write with no fence, are caught.");
  }

  private History round(ReadConcern reads, Consumer<Workload> faults) throws IOException {
    try (var history = new History(workspace.history(History.word(reads)));
        var workload = new Workload(cluster, history, reads, random.nextLong())) {
      workload.start();
      workload.awaitWrite();
      faults.accept(workload);
      cluster.awaitHealthy();
      workload.finish();
      return history;
    }
  }

  /** Even the shortest run has each kind of fault. */
  private void injectFaults(Workload workload) {
    workload.overrunOplogs();
    workload.coordinate(bank, fence);
    new Nemesis(cluster, workload::awaitWrite, random, Duration.ofSeconds(length.isZero() ? 2 : 8))
        .injectFor(length, Fault.values().length);
    System.out.println("All faults are over.");
  }

  /** Its copy goes stale while the others take writes, and its clients go on reading it. */
  private void strandPrimary(Workload workload) {
    Host primary = cluster.host(cluster.settled().getPrimary());
    var others = new ArrayList<>(cluster.hosts());
    others.remove(primary);
    cluster.network().split(List.of(primary), others);
    workload.awaitWrite();
    workload.awaitReadsFrom(primary);
    cluster.heal();
  }

  private void judge(ReadConcern reads, int expected, String title) {
    Path history = workspace.history(History.word(reads));
    Shell.Result verdict = Shell.attempt(workspace.checker().toString(), history.toString());
    check(verdict.exitCode() == expected, title + ": " + verdict.output());
  }

  /** A set that refuses everything is linearizable too. */
  private void checkProgress(History history) {
    check(
        3 * history.count(Outcome.OK) >= history.count()
            && Stream.of(Kind.values())
                .allMatch(kind -> history.count(kind, Outcome.OK) >= LEAST_SUCCESSES),
        "Of %d calls, %d succeeded (%s); %d met a failed condition, %d were refused, %d are unknown."
            .formatted(
                history.count(),
                history.count(Outcome.OK),
                Stream.of(Kind.values())
                    .map(kind -> History.word(kind) + " " + history.count(kind, Outcome.OK))
                    .collect(Collectors.joining(", ")),
                history.count(Outcome.CONDITION_FAILED),
                history.count(Outcome.NOT_APPLIED),
                history.count(Outcome.UNKNOWN)));
  }

  private void check(boolean holds, String finding) {
    System.out.println((holds ? "ok   " : "FAIL ") + finding);
    if (holds) {
      passed++;
    } else {
      failed++;
    }
  }
}
