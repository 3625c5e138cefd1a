package dev.arkdb.bench;

import dev.arkdb.bench.load.Driver;
import dev.arkdb.bench.load.Ledger;
import dev.arkdb.bench.load.Load;
import dev.arkdb.bench.report.Measure;
import dev.arkdb.bench.report.Results;
import dev.arkdb.bench.systems.ArkCluster;
import dev.arkdb.bench.systems.Contender;
import dev.arkdb.bench.systems.Setup;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Ark alone: across sites, with more members, and with more data. */
record Extras(Sizes sizes, Results results) {
  private static final Duration BETWEEN_SITES = Duration.ofMillis(20);
  private static final List<String> CONCERNS =
      List.of("0", "1", "majority", "two-sites", "three-sites");

  Map<Measure, Double> scale(Setup setup, int keys) {
    try (var session = new Session(Contender.ARK.start(setup), keys, sizes.window(), Map.of())) {
      // Every member compiles its own code, on the same cores.
      session.warmUp(sizes.warmUp().multipliedBy(setup.members()).dividedBy(3));
      session.writes1000();
      session.latency1();
      Map<Measure, Double> figures = session.readBack();
      figures.keySet().removeAll(List.of(Measure.WRITES_1000_P50, Measure.LATENCY_1_P99));
      String row = String.format(Locale.ROOT, "%d members, %,d keys", setup.members(), keys);
      results.extra("More members, more data", row, figures);
      return figures;
    }
  }

  void sites(Setup setup) {
    try (var cluster = new ArkCluster(setup, BETWEEN_SITES)) {
      cluster.start();
      var ledger = new Ledger(sizes.keys);
      try (Driver driver = cluster.connectWith("1")) {
        Load.closed(() -> ledger.write(driver), 64, sizes.warmUp().dividedBy(2), sizes.keys);
      }
      var rows = new LinkedHashMap<String, Map<Measure, Double>>();
      for (String concern : CONCERNS) {
        try (Driver driver = cluster.connectWith(concern)) {
          Duration time = sizes.window().dividedBy(3);
          Load.Outcome one = Load.closed(() -> ledger.write(driver), 1, time, 1);
          Load.Outcome many = Load.closed(() -> ledger.write(driver), Session.FULL, time, 1);
          rows.put(
              concern,
              Map.of(
                  Measure.LATENCY_1, one.p50Millis(),
                  Measure.LATENCY_1_P99, one.p99Millis(),
                  Measure.WRITES_1000, many.perSecond()));
        }
      }
      try (Driver driver = cluster.connectWith("majority")) {
        Load.closed(() -> ledger.read(driver), Session.FULL, Duration.ZERO, ledger.keys());
      }
      rows.forEach(
          (concern, row) -> results.extra("Write concerns, three sites 20 ms apart", concern, row));
    }
  }
}
