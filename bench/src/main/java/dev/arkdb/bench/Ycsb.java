package dev.arkdb.bench;

import dev.arkdb.bench.load.BenchFailure;
import dev.arkdb.bench.report.Measure;
import dev.arkdb.bench.report.Results;
import dev.arkdb.bench.systems.ArkCluster;
import dev.arkdb.bench.systems.Commands;
import dev.arkdb.bench.systems.Setup;
import dev.arkdb.bench.ycsb.ArkBinding;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Runs YCSB's own client against Ark, with the core workloads A, B and C. */
final class Ycsb {
  private static final Pattern FIGURE = Pattern.compile("(?m)^(\\[[A-Z-]+\\], [^,]+), (\\S+)$");

  private Ycsb() {}

  static void measure(Setup setup, Sizes sizes, Results results) {
    try (var cluster = new ArkCluster(setup, Duration.ZERO)) {
      cluster.start();
      var common =
          List.of(
              "workload=site.ycsb.workloads.CoreWorkload",
              "recordcount=" + sizes.keys / 5,
              "operationcount=" + Integer.MAX_VALUE,
              "requestdistribution=zipfian",
              "dataintegrity=true",
              "threadcount=64",
              "ark.endpoints=" + cluster.endpoints());
      run(setup, "-load", common);
      run(setup, "-t", mix(common, 50, sizes.warmUp().dividedBy(2)));
      new TreeMap<>(Map.of("A", 50, "B", 95, "C", 100))
          .forEach(
              (name, reads) ->
                  results.extra(
                      "YCSB",
                      name + ": " + reads + "% reads",
                      figures(
                          run(setup, "-t", mix(common, reads, sizes.window().multipliedBy(2))))));
    }
  }

  private static List<String> mix(List<String> common, int readPercent, Duration time) {
    var properties = new ArrayList<>(common);
    properties.add("readproportion=" + readPercent / 100.0);
    properties.add("updateproportion=" + (100 - readPercent) / 100.0);
    properties.add("maxexecutiontime=" + Math.max(1, time.toSeconds()));
    return properties;
  }

  private static Map<String, Double> run(Setup setup, String phase, List<String> properties) {
    // A client that lives for seconds would spend them in the optimising compiler.
    var options = List.of("-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1");
    var command = new ArrayList<>(Commands.java(options, "site.ycsb.Client"));
    command.addAll(List.of(phase, "-db", ArkBinding.class.getName()));
    properties.forEach(property -> command.addAll(List.of("-p", property)));
    return parse(Commands.run(setup.scratch(), command));
  }

  /** YCSB exits with 0 whatever happened, so its report is the only sign of a failure. */
  static Map<String, Double> parse(String output) {
    var figures = new HashMap<String, Double>();
    for (Matcher line = FIGURE.matcher(output); line.find(); ) {
      if (line.group(1).contains("Return=") && !line.group(1).endsWith("Return=OK")) {
        throw new BenchFailure("YCSB reports " + line.group() + ".");
      }
      figures.put(line.group(1), Double.valueOf(line.group(2)));
    }
    if (figures.keySet().stream().noneMatch(name -> name.endsWith("Return=OK"))) {
      throw new BenchFailure("YCSB made no call: " + output);
    }
    return figures;
  }

  private static Map<Measure, Double> figures(Map<String, Double> report) {
    var figures = new EnumMap<Measure, Double>(Measure.class);
    report.forEach(
        (name, value) -> {
          switch (name) {
            case "[OVERALL], Throughput(ops/sec)" -> figures.put(Measure.OPERATIONS, value);
            case "[READ], 99thPercentileLatency(us)" -> figures.put(Measure.READ_P99, value / 1e3);
            case "[UPDATE], 99thPercentileLatency(us)" ->
                figures.put(Measure.UPDATE_P99, value / 1e3);
            default -> {}
          }
        });
    return figures;
  }
}
