package dev.arkdb.bench;

import dev.arkdb.bench.load.BatchDriver;
import dev.arkdb.bench.load.Ledger;
import dev.arkdb.bench.load.Load;
import dev.arkdb.bench.report.Measure;
import dev.arkdb.bench.systems.Cluster;
import dev.arkdb.bench.systems.Contender;
import dev.arkdb.bench.systems.Setup;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;

/** More data than a member's heap holds, in a scattered order, by the same unary calls to each. */
final class LargeData {
  static final int KEYS_PER_BATCH = 100;
  private static final int BATCHES_IN_FLIGHT = 16;
  private static final int CALLS_IN_FLIGHT = 512;

  /** A store's work in the background comes in waves, which one window could miss. */
  private static final int WINDOWS = 6;

  private LargeData() {}

  static Map<Measure, Double> measure(Contender system, Setup setup, Sizes sizes) {
    var ledger = new Ledger(sizes.largeKeys);
    var figures = new EnumMap<Measure, Double>(Measure.class);
    try (Cluster cluster = system.start(setup);
        BatchDriver driver = cluster.connectUnary()) {
      Load.Outcome load =
          Load.closed(
              () -> ledger.writeTogether(driver, KEYS_PER_BATCH),
              BATCHES_IN_FLIGHT,
              Duration.ZERO,
              ledger.keys() / KEYS_PER_BATCH);
      figures.put(Measure.LARGE_LOAD, load.perSecond() * KEYS_PER_BATCH);

      Load.closed(() -> ledger.write(driver), CALLS_IN_FLIGHT, sizes.warmUp(), 1);
      Duration time = sizes.window().multipliedBy(WINDOWS);
      Load.Outcome writes = Load.closed(() -> ledger.write(driver), CALLS_IN_FLIGHT, time, 1);
      figures.put(Measure.LARGE_WRITES, writes.perSecond());

      Load.Outcome reads =
          Load.closed(() -> ledger.read(driver), CALLS_IN_FLIGHT, Duration.ZERO, ledger.keys());
      figures.put(Measure.LARGE_READS, reads.perSecond());
      figures.put(Measure.LARGE_DIRECTORY, cluster.directoryMegabytes());
      figures.put(Measure.LARGE_MEMORY, cluster.peakResidentMegabytes());
    }
    return figures;
  }
}
