package dev.arkdb.bench;

import static java.util.Objects.requireNonNull;

import dev.arkdb.bench.report.Measure;
import dev.arkdb.bench.report.Results;
import dev.arkdb.bench.systems.Contender;
import dev.arkdb.bench.systems.Layout;
import dev.arkdb.bench.systems.Setup;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** The three systems under the same load, each time on fresh processes and empty directories. */
final class Comparison {
  static final List<Layout> LAYOUTS =
      List.of(Layout.ONE, new Layout(4, true), new Layout(6, false));

  private final Sizes sizes;
  private final Results results;
  private final Map<Contender, Map<Measure, Layout>> layouts = new EnumMap<>(Contender.class);
  private double peersPeak;

  Comparison(Sizes sizes, Results results) {
    this.sizes = sizes;
    this.results = results;
  }

  /**
   * Finds the connections that suit a peer best, and its peak, from which the fixed rate follows.
   */
  Map<Measure, Double> pilot(Contender peer, Setup setup) {
    var best = new EnumMap<Measure, Double>(Measure.class);
    var chosen = new EnumMap<Measure, Layout>(Measure.class);
    try (var session = new Session(peer.start(setup), sizes.keys, sizes.window(), Map.of())) {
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
    layouts.put(peer, chosen);
    peersPeak = Math.max(peersPeak, requireNonNull(best.get(Measure.WRITES_1000)));
    results.note(
        "Connections for "
            + peer.title()
            + ": "
            + chosen.get(Measure.WRITES_1000)
            + " with 1,000 in flight and at the fixed rate, "
            + chosen.get(Measure.WRITES_64)
            + " with 64, "
            + chosen.get(Measure.READS)
            + " for reads.");
    return best;
  }

  /** Zero if no peer has run and none was given. */
  double fixedRate() {
    return sizes.rate > 0 ? sizes.rate : Math.floor(peersPeak / 2);
  }

  Map<Measure, Double> turn(String setting, Contender system, Setup setup) {
    Map<Measure, Layout> chosen = layouts.getOrDefault(system, Map.of());
    try (var session = new Session(system.start(setup), sizes.keys, sizes.window(), chosen)) {
      session.warmUp(sizes.warmUp());
      session.writes1000();
      session.writes64();
      session.latency1();
      if (fixedRate() > 0 && setting.equals(Results.PLAIN)) {
        session.tail(fixedRate());
      }
      Map<Measure, Double> figures = session.readBack();
      results.compare(setting, system, figures);
      return figures;
    }
  }
}
