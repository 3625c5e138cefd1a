package dev.arkdb.bench;

import dev.arkdb.bench.load.Driver;
import dev.arkdb.bench.load.Ledger;
import dev.arkdb.bench.load.Load;
import dev.arkdb.bench.load.Probe;
import dev.arkdb.bench.load.Wait;
import dev.arkdb.bench.report.Measure;
import dev.arkdb.bench.systems.Cluster;
import dev.arkdb.bench.systems.Contender;
import dev.arkdb.bench.systems.Layout;
import dev.arkdb.bench.systems.MemberProcess;
import dev.arkdb.bench.systems.Setup;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;

/** Takes a system's leader away again and again, in each of three ways, under a steady probe. */
final class Failovers {
  /** Enough that the probe never writes a key twice, so every confirmed write can be read back. */
  private static final int KEYS = 1_000_000;

  /** Without it, each trial would time the start of the process that the last one stopped. */
  private static final Duration SETTLE = Duration.ofSeconds(2);

  private enum Fault {
    SILENCE(Measure.SILENCE_GAP),
    HANDOVER(Measure.HANDOVER_GAP),
    CRASH(Measure.CRASH_GAP);

    final Measure measure;

    Fault(Measure measure) {
      this.measure = measure;
    }
  }

  private final Cluster cluster;
  private final Ledger ledger = new Ledger(KEYS);

  private Failovers(Cluster cluster) {
    this.cluster = cluster;
  }

  /** Gives one map of figures for each trial, once every confirmed write has been read back. */
  static List<Map<Measure, Double>> measure(Contender system, Setup setup, Sizes sizes) {
    return measure(system.start(setup.withOneSecondTimeout()), List.of(Fault.values()), sizes);
  }

  /** The pause after each of some crashes. It closes the cluster. */
  static List<Double> crashGaps(Cluster cluster, Sizes sizes) {
    return measure(cluster, List.of(Fault.CRASH), sizes).stream()
        .flatMap(gap -> gap.values().stream())
        .toList();
  }

  private static List<Map<Measure, Double>> measure(
      Cluster cluster, List<Fault> faults, Sizes sizes) {
    try (cluster) {
      var failovers = new Failovers(cluster);
      try (Driver driver = cluster.connect(Layout.ONE)) {
        Load.closed(() -> failovers.ledger.write(driver), 16, sizes.window(), 1);
      }
      var gaps = new ArrayList<Map<Measure, Double>>();
      for (Fault fault : faults) {
        for (int trial = 0; trial < sizes.trials; trial++) {
          gaps.add(Map.of(fault.measure, failovers.gap(fault)));
        }
      }
      try (Driver driver = cluster.connect(Layout.ONE)) {
        Ledger ledger = failovers.ledger;
        Load.closed(() -> ledger.read(driver), Session.FULL, Duration.ZERO, ledger.keysUsed());
      }
      return gaps;
    }
  }

  private double gap(Fault fault) {
    MemberProcess leader;
    double gap;
    try (Driver driver = cluster.connectForFailover();
        var probe = new Probe(() -> ledger.write(driver))) {
      probe.awaitWrites();
      leader = cluster.leaderProcess();
      // The random part keeps the fault from falling at the same point between two heartbeats.
      Wait.pause(SETTLE.plusMillis(ThreadLocalRandom.current().nextLong(100)));
      long since = System.nanoTime();
      switch (fault) {
        case SILENCE -> leader.freeze();
        case HANDOVER -> leader.terminate();
        case CRASH -> leader.kill();
      }
      probe.awaitWrites();
      gap = probe.longestPauseMillis(since);
    }
    if (fault == Fault.SILENCE) {
      leader.thaw();
    } else {
      leader.restart();
    }
    return gap;
  }
}
