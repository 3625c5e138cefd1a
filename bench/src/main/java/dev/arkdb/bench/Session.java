package dev.arkdb.bench;

import dev.arkdb.bench.load.Driver;
import dev.arkdb.bench.load.Ledger;
import dev.arkdb.bench.load.Load;
import dev.arkdb.bench.report.Measure;
import dev.arkdb.bench.systems.Cluster;
import dev.arkdb.bench.systems.Layout;
import java.time.Duration;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** One cluster's turn under load: warm-up, then the measures, each of which adds to its figures. */
final class Session implements AutoCloseable {
  static final int FULL = 1_000;

  private final Cluster cluster;
  private final Ledger ledger;
  private final Duration window;
  private final Map<Measure, Layout> layouts;
  private final Map<Layout, Driver> drivers = new HashMap<>();
  private final Map<Measure, Double> figures = new EnumMap<>(Measure.class);

  /** Takes over the cluster. A measure without a layout gets one connection to the leader. */
  Session(Cluster cluster, int keys, Duration window, Map<Measure, Layout> layouts) {
    this.cluster = cluster;
    this.ledger = new Ledger(keys);
    this.window = window;
    this.layouts = layouts;
  }

  /** Writes every key, and takes each path that is timed later, so that no JIT is caught cold. */
  void warmUp(Duration time) {
    Duration tenth = time.dividedBy(10);
    Driver full = driver(Measure.WRITES_1000);
    long start = System.nanoTime();
    Load.closed(() -> ledger.write(full), FULL, Duration.ZERO, ledger.keys());
    run(Measure.READS, layout(Measure.READS), tenth);
    run(Measure.LATENCY_1, Layout.ONE, tenth.multipliedBy(2));
    run(Measure.WRITES_64, layout(Measure.WRITES_64), tenth.multipliedBy(2));
    Duration left = time.minusNanos(System.nanoTime() - start);
    run(Measure.WRITES_1000, layout(Measure.WRITES_1000), Collections.max(List.of(left, tenth)));
  }

  Load.Outcome run(Measure measure, Layout layout, Duration time) {
    Driver driver = drivers.computeIfAbsent(layout, cluster::connect);
    return switch (measure) {
      case WRITES_1000 -> Load.closed(() -> ledger.write(driver), FULL, time, 1);
      case WRITES_64 -> Load.closed(() -> ledger.write(driver), 64, time, 1);
      case LATENCY_1 -> Load.closed(() -> ledger.write(driver), 1, time, 1);
      case READS -> Load.closed(() -> ledger.read(driver), FULL, time, 1);
      default -> throw new IllegalArgumentException(measure + " is no closed loop.");
    };
  }

  void writes1000() {
    Duration before = cluster.cpu();
    Load.Outcome outcome = run(Measure.WRITES_1000, layout(Measure.WRITES_1000), window);
    figures.put(Measure.CPU, cluster.cpu().minus(before).toNanos() / 1e3 / outcome.calls());
    figures.put(Measure.WRITES_1000, outcome.perSecond());
    figures.put(Measure.WRITES_1000_P50, outcome.p50Millis());
    figures.put(Measure.WRITES_1000_P99, outcome.p99Millis());
  }

  void writes64() {
    Load.Outcome outcome = run(Measure.WRITES_64, layout(Measure.WRITES_64), window);
    figures.put(Measure.WRITES_64, outcome.perSecond());
    figures.put(Measure.WRITES_64_P50, outcome.p50Millis());
    figures.put(Measure.WRITES_64_P99, outcome.p99Millis());
  }

  void latency1() {
    Load.Outcome outcome = run(Measure.LATENCY_1, Layout.ONE, window.dividedBy(2));
    figures.put(Measure.LATENCY_1, outcome.p50Millis());
    figures.put(Measure.LATENCY_1_P99, outcome.p99Millis());
  }

  /** On the connections that reached the peak of which the rate is half. */
  void tail(double perSecond) {
    Driver driver = driver(Measure.WRITES_1000);
    Load.Outcome outcome = Load.atRate(() -> ledger.write(driver), perSecond, FULL, window);
    figures.put(Measure.TAIL, outcome.p99Millis());
    figures.put(Measure.TAIL_P50, outcome.p50Millis());
  }

  /**
   * Times the reads of every key, and gives the figures only if all that was confirmed is there.
   */
  Map<Measure, Double> readBack() {
    Driver driver = driver(Measure.READS);
    Load.Outcome outcome =
        Load.closed(() -> ledger.read(driver), FULL, window.dividedBy(2), ledger.keys());
    figures.put(Measure.READS, outcome.perSecond());
    figures.put(Measure.MEMORY, cluster.peakResidentMegabytes());
    return figures;
  }

  private Layout layout(Measure measure) {
    return layouts.getOrDefault(measure, Layout.ONE);
  }

  private Driver driver(Measure measure) {
    return drivers.computeIfAbsent(layout(measure), cluster::connect);
  }

  @Override
  public void close() {
    try (cluster) {
      drivers.values().forEach(Driver::close);
    }
  }
}
