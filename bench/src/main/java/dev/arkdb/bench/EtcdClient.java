package dev.arkdb.bench;

import dev.arkdb.bench.report.Measure;
import dev.arkdb.bench.report.Results;
import dev.arkdb.bench.systems.Contender;
import dev.arkdb.bench.systems.Layout;
import dev.arkdb.bench.systems.Setup;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Ark and etcd under the same etcd client, each with the connections that suit it best. */
final class EtcdClient {
  private final Sizes sizes;
  private final Results results;

  EtcdClient(Sizes sizes, Results results) {
    this.sizes = sizes;
    this.results = results;
  }

  String load(Contender system, Setup setup) {
    var figures = new EnumMap<Measure, Double>(Measure.class);
    try (var session =
        new Session(system.startForEtcdClients(setup), sizes.keys, sizes.window(), Map.of())) {
      session.warmUp(sizes.warmUp());
      figures.put(Measure.ETCD_WRITES_1000, best(session, Measure.WRITES_1000));
      figures.put(Measure.ETCD_WRITES_64, best(session, Measure.WRITES_64));
      figures.put(Measure.ETCD_READS, best(session, Measure.READS));
      session.readBack();
    }
    results.compare(Results.PLAIN, system, figures);
    return Results.describe(figures);
  }

  /** The figure comes from a run of its own, so that it is not the luckiest of several. */
  private double best(Session session, Measure measure) {
    var rates = new HashMap<Layout, Double>();
    for (Layout layout : Comparison.LAYOUTS) {
      session.run(measure, layout, sizes.window().dividedBy(10));
      rates.put(layout, session.run(measure, layout, sizes.window().dividedBy(3)).perSecond());
    }
    Layout chosen = Collections.max(rates.entrySet(), Map.Entry.comparingByValue()).getKey();
    return session.run(measure, chosen, sizes.window()).perSecond();
  }

  String crashes(Contender system, Setup setup) {
    List<Double> gaps = Failovers.crashGaps(system.startForEtcdClients(setup), sizes);
    gaps.forEach(
        gap -> results.compare(Results.PLAIN, system, Map.of(Measure.ETCD_CRASH_GAP, gap)));
    return gaps.stream().map(Math::round).toList() + " ms";
  }
}
