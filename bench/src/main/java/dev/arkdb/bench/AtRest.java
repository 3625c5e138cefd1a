package dev.arkdb.bench;

import dev.arkdb.bench.load.Driver;
import dev.arkdb.bench.load.Ledger;
import dev.arkdb.bench.load.Load;
import dev.arkdb.bench.load.Wait;
import dev.arkdb.bench.report.Measure;
import dev.arkdb.bench.systems.Cluster;
import dev.arkdb.bench.systems.Contender;
import dev.arkdb.bench.systems.Layout;
import dev.arkdb.bench.systems.Setup;
import java.time.Duration;
import java.util.Map;

/** The memory of members that nobody calls, before they have ever been busy and after. */
final class AtRest {
  private AtRest() {}

  static Map<Measure, Double> measure(Contender system, Setup setup, Sizes sizes) {
    Duration rest = sizes.warmUp().dividedBy(3);
    try (Cluster cluster = system.start(setup)) {
      Wait.pause(rest);
      double unused = cluster.residentMegabytes();
      var ledger = new Ledger(sizes.keys);
      try (Driver driver = cluster.connect(Layout.ONE)) {
        Load.closed(() -> ledger.write(driver), Session.FULL, sizes.window(), sizes.keys);
      }
      Wait.pause(rest);
      return Map.of(Measure.AT_REST, unused, Measure.AFTER_LOAD, cluster.residentMegabytes());
    }
  }
}
