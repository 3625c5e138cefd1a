package dev.arkdb.bench;

import dev.arkdb.bench.report.Measure;
import dev.arkdb.bench.report.Results;
import dev.arkdb.bench.systems.Contender;
import dev.arkdb.bench.systems.Layout;
import dev.arkdb.bench.systems.Setup;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Ark and etcd under the same etcd client, each with the connections that suit it best. */
final class EtcdClient {
  private static final Map<Measure, Measure> NAMES =
      Map.of(
          Measure.WRITES_1000,
          Measure.ETCD_WRITES_1000,
          Measure.WRITES_64,
          Measure.ETCD_WRITES_64,
          Measure.READS,
          Measure.ETCD_READS);

  private final Map<Contender, Map<Measure, Layout>> layouts = new EnumMap<>(Contender.class);
  private final Sizes sizes;
  private final Results results;

  EtcdClient(Sizes sizes, Results results) {
    this.sizes = sizes;
    this.results = results;
  }

  String pilot(Contender system, Setup setup) {
    Pilot pilot = Pilot.of(system.startForEtcdClients(setup), sizes);
    layouts.put(system, pilot.layouts());
    results.note("Connections of etcd's client to " + system.title() + ": " + pilot + ".");
    return Results.describe(pilot.rates());
  }

  String load(Contender system, Setup setup) {
    Map<Measure, Layout> chosen = layouts.getOrDefault(system, Map.of());
    try (var session =
        new Session(system.startForEtcdClients(setup), sizes.keys, sizes.window(), chosen)) {
      session.warmUp(sizes.warmUp());
      session.writes1000();
      session.writes64();
      Map<Measure, Double> all = session.readBack();
      var figures = new EnumMap<Measure, Double>(Measure.class);
      NAMES.forEach((measure, name) -> figures.put(name, all.get(measure)));
      results.compare(Results.PLAIN, system, figures);
      return Results.describe(figures);
    }
  }

  String crashes(Contender system, Setup setup) {
    List<Double> gaps = Failovers.crashGaps(system.startForEtcdClients(setup), sizes);
    gaps.forEach(
        gap -> results.compare(Results.PLAIN, system, Map.of(Measure.ETCD_CRASH_GAP, gap)));
    return gaps.stream().map(Math::round).toList() + " ms";
  }
}
