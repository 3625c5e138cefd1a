package dev.arkdb.bench;

import static java.util.Objects.requireNonNull;

import dev.arkdb.bench.report.Measure;
import dev.arkdb.bench.report.Results;
import dev.arkdb.bench.systems.Contender;
import dev.arkdb.bench.systems.Layout;
import dev.arkdb.bench.systems.Setup;
import java.util.EnumMap;
import java.util.Map;

/** The three systems under the same load, each time on fresh processes and empty directories. */
final class Comparison {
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
    Pilot pilot = Pilot.of(peer.start(setup), sizes);
    Map<Measure, Double> best = pilot.rates();
    Map<Measure, Layout> chosen = pilot.layouts();
    layouts.put(peer, chosen);
    peersPeak = Math.max(peersPeak, requireNonNull(best.get(Measure.WRITES_1000)));
    results.note("Connections for " + peer.title() + ": " + pilot + ".");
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
