package dev.arkdb.bench;

import dev.arkdb.bench.load.Driver;
import dev.arkdb.bench.load.Ledger;
import dev.arkdb.bench.load.Load;
import dev.arkdb.bench.report.Measure;
import dev.arkdb.bench.systems.Cluster;
import dev.arkdb.bench.systems.Contender;
import dev.arkdb.bench.systems.Setup;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;

/** The same unary calls to members that have just started, and to the same members later. */
final class ColdStart {
  private static final int IN_FLIGHT = 64;
  private static final Duration ONE_AT_A_TIME = Duration.ofSeconds(3);

  private ColdStart() {}

  static Map<Measure, Double> measure(Contender system, Setup setup, Sizes sizes) {
    var ledger = new Ledger(sizes.keys);
    var figures = new EnumMap<Measure, Double>(Measure.class);
    try (Cluster cluster = system.start(setup);
        Driver driver = cluster.connectUnary()) {
      figures.put(
          Measure.COLD_1, Load.closed(() -> ledger.write(driver), 1, ONE_AT_A_TIME, 1).p50Millis());
      figures.put(Measure.COLD_64, writes(ledger, driver, sizes.window()));
      writes(ledger, driver, sizes.warmUp());
      figures.put(Measure.UNARY_64, writes(ledger, driver, sizes.window()));
      Load.closed(() -> ledger.read(driver), IN_FLIGHT, Duration.ZERO, ledger.keysUsed());
    }
    return figures;
  }

  private static double writes(Ledger ledger, Driver driver, Duration time) {
    return Load.closed(() -> ledger.write(driver), IN_FLIGHT, time, 1).perSecond();
  }
}
