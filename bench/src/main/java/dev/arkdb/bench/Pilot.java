package dev.arkdb.bench;

import dev.arkdb.bench.report.Measure;
import dev.arkdb.bench.systems.Cluster;
import dev.arkdb.bench.systems.Layout;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** The connections that suit a system best for each measure, and what it reached with them. */
record Pilot(Map<Measure, Layout> layouts, Map<Measure, Double> rates) {
  private static final List<Layout> LAYOUTS =
      List.of(Layout.ONE, new Layout(4, true), new Layout(6, false));

  /** Tries each layout, and closes the cluster. */
  static Pilot of(Cluster cluster, Sizes sizes) {
    var best = new EnumMap<Measure, Double>(Measure.class);
    var chosen = new EnumMap<Measure, Layout>(Measure.class);
    try (var session = new Session(cluster, sizes.keys, sizes.window(), Map.of())) {
      session.warmUp(sizes.warmUp());
      for (Measure measure : List.of(Measure.READS, Measure.WRITES_64, Measure.WRITES_1000)) {
        for (Layout layout : LAYOUTS) {
          session.run(measure, layout, sizes.window().dividedBy(10));
          double rate = session.run(measure, layout, sizes.window().dividedBy(2)).perSecond();
          if (rate > best.getOrDefault(measure, 0.0)) {
            best.put(measure, rate);
            chosen.put(measure, layout);
          }
        }
      }
    }
    return new Pilot(chosen, best);
  }

  @Override
  public String toString() {
    return "%s with 1,000 in flight, %s with 64, %s for reads"
        .formatted(
            layouts.get(Measure.WRITES_1000),
            layouts.get(Measure.WRITES_64),
            layouts.get(Measure.READS));
  }
}
