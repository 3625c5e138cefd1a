package dev.arkdb.bench;

import static java.util.Objects.requireNonNull;

import dev.arkdb.bench.load.BenchFailure;
import dev.arkdb.bench.report.Chart;
import dev.arkdb.bench.report.Json;
import dev.arkdb.bench.report.Markdown;
import dev.arkdb.bench.report.Measure;
import dev.arkdb.bench.report.Results;
import dev.arkdb.bench.systems.Contender;
import dev.arkdb.bench.systems.Setup;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * Runs the parts in order, and rewrites the reports after each step, so a failure loses only
 * itself.
 */
@Command(
    name = "bench/run",
    sortOptions = false,
    description =
        "Measure Ark beside etcd and ZooKeeper on loopback. Give it a quiet machine for about an"
            + " hour.")
public final class Bench implements Callable<Integer> {
  private enum Part {
    LOAD,
    COLD,
    REST,
    FAILOVER,
    LARGE,
    ETCD,
    TLS,
    TLS_UNARY,
    COSTS,
    SITES,
    SCALE,
    YCSB,
    WATCHERS,
    USERS,
    OVERLOAD
  }

  @Option(names = "--json", paramLabel = "FILE", description = "Also write the results here.")
  private @Nullable Path json;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description =
          "For the reports, the members' logs and their data. Default: bench/target/results.")
  private Path out = Path.of(System.getProperty("bench.out", "results"));

  @Option(
      names = "--only",
      split = ",",
      paramLabel = "PART",
      description =
          "Default: load, cold, rest, failover, large, etcd. The other parts are tls, tls_unary,"
              + " costs, sites, scale, ycsb, watchers, users and overload.")
  private Set<Part> parts = EnumSet.range(Part.LOAD, Part.ETCD);

  @Option(
      names = "--systems",
      split = ",",
      paramLabel = "NAME",
      description = "Of ark, etcd, zookeeper.")
  private Set<Contender> systems = EnumSet.allOf(Contender.class);

  @Mixin private Sizes sizes = new Sizes();

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this.")
  boolean help;

  private final Results results = new Results();
  private final long start = System.nanoTime();

  public static void main(String[] arguments) {
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> ProcessHandle.current().children().forEach(ProcessHandle::destroyForcibly)));
    System.exit(
        new CommandLine(new Bench()).setCaseInsensitiveEnumValuesAllowed(true).execute(arguments));
  }

  @Override
  public Integer call() {
    Optional<String> fault = sizes.fault();
    if (fault.isPresent()) {
      System.err.println(fault.get());
      return 2;
    }
    try {
      Path scratch = Files.createDirectories(out.resolve("members")).toAbsolutePath();
      save();
      run(new Setup(program("bench.ark"), program("bench.etcd"), scratch, 3, null, false));
    } catch (IOException e) {
      System.err.println("Cannot write the results (" + e + "). Check --json and --out.");
      return 1;
    }
    System.out.print(Markdown.of(results));
    System.err.println("The tables, the chart and the logs are in " + out + ".");
    return results.hasFailures() ? 1 : 0;
  }

  private static Path program(String property) {
    return Path.of(requireNonNull(System.getProperty(property), "Start this with bench/run."));
  }

  private void run(Setup setup) throws IOException {
    var comparison = new Comparison(sizes, results);
    if (parts.contains(Part.LOAD)) {
      load(comparison, setup);
    }
    if (parts.contains(Part.COLD)) {
      cold(setup);
    }
    if (parts.contains(Part.REST)) {
      for (Contender system : systems) {
        step(
            "at rest, " + system.title(),
            () -> record(system, AtRest.measure(system, setup, sizes)));
      }
    }
    if (parts.contains(Part.FAILOVER)) {
      for (Contender system : systems) {
        step("failovers, " + system.title(), () -> failovers(system, setup));
      }
    }
    if (parts.contains(Part.LARGE)) {
      for (Contender system : withGrpc()) {
        step(
            "large data, " + system.title(),
            () -> record(system, LargeData.measure(system, setup, sizes)));
      }
    }
    if (parts.contains(Part.ETCD)) {
      etcdClient(setup);
    }
    if (parts.contains(Part.TLS)) {
      for (Contender system : systems) {
        step(
            "TLS, " + system.title(),
            () -> Results.describe(comparison.turn("TLS", system, setup.withTls())));
      }
    }
    if (parts.contains(Part.TLS_UNARY)) {
      rounds("TLS, unary calls, ", withGrpc(), system -> unaryWithTls(system, setup));
    }
    for (Contender system : parts.contains(Part.COSTS) ? withGrpc() : List.<Contender>of()) {
      quietStep("costs, " + system.title(), () -> Costs.measure(system, setup, sizes, results));
    }
    if (systems.contains(Contender.ARK)) {
      extras(setup);
    }
  }

  private void load(Comparison comparison, Setup setup) throws IOException {
    for (Contender system : systems) {
      if (system != Contender.ARK) {
        step("pilot, " + system.title(), () -> Results.describe(comparison.pilot(system, setup)));
      }
    }
    if (comparison.fixedRate() > 0) {
      results.note(
          String.format(
              Locale.ROOT, "The fixed rate is %,.0f writes a second.", comparison.fixedRate()));
    }
    rounds("", systems, system -> Results.describe(comparison.turn(Results.PLAIN, system, setup)));
  }

  /** The pilots warm up the load generator, whose own start is not to be measured. */
  private void cold(Setup setup) throws IOException {
    for (Contender system : withGrpc()) {
      quietStep(
          "cold start, pilot, " + system.title(), () -> ColdStart.measure(system, setup, sizes));
    }
    rounds(
        "cold start, ",
        withGrpc(),
        system -> record(system, ColdStart.measure(system, setup, sizes)));
  }

  private void etcdClient(Setup setup) throws IOException {
    var client = new EtcdClient(sizes, results);
    for (Contender system : withGrpc()) {
      step("etcd's client, pilot, " + system.title(), () -> client.pilot(system, setup));
    }
    rounds("etcd's client, ", withGrpc(), system -> client.load(system, setup));
    for (Contender system : withGrpc()) {
      step("etcd's client, crashes, " + system.title(), () -> client.crashes(system, setup));
    }
  }

  private List<Contender> withGrpc() {
    return systems.stream().filter(system -> system != Contender.ZOOKEEPER).toList();
  }

  /** Each round begins with another system. */
  private void rounds(String name, Collection<Contender> among, Function<Contender, String> turn)
      throws IOException {
    var order = new ArrayList<>(among);
    for (int round = 1; round <= sizes.rounds; round++) {
      for (Contender system : order) {
        step(name + "round " + round + ", " + system.title(), () -> turn.apply(system));
      }
      Collections.rotate(order, -1);
    }
  }

  private String unaryWithTls(Contender system, Setup setup) {
    Map<Measure, Double> figures = ColdStart.measure(system, setup.withTls(), sizes);
    results.compare("TLS", system, figures);
    return Results.describe(figures);
  }

  private String failovers(Contender system, Setup setup) {
    List<Map<Measure, Double>> gaps = Failovers.measure(system, setup, sizes);
    gaps.forEach(gap -> results.compare(Results.PLAIN, system, gap));
    return gaps.stream().map(Results::describe).collect(Collectors.joining(", "));
  }

  private String record(Contender system, Map<Measure, Double> figures) {
    results.compare(Results.PLAIN, system, figures);
    return Results.describe(figures);
  }

  private void extras(Setup setup) throws IOException {
    var extras = new Extras(sizes, results);
    if (parts.contains(Part.SITES)) {
      quietStep("three sites", () -> extras.sites(setup));
    }
    if (parts.contains(Part.SCALE)) {
      for (int members : List.of(3, 5, 9)) {
        step(
            members + " members",
            () -> Results.describe(extras.scale(setup.withMembers(members), sizes.keys)));
      }
      step("ten times the data", () -> Results.describe(extras.scale(setup, 10 * sizes.keys)));
    }
    if (parts.contains(Part.YCSB)) {
      quietStep("YCSB", () -> Ycsb.measure(setup, sizes, results));
    }
    if (parts.contains(Part.WATCHERS)) {
      quietStep("watchers", () -> QuietWatchers.measure(setup, sizes, results));
    }
    if (parts.contains(Part.USERS)) {
      quietStep("users", () -> ManyUsers.measure(setup, sizes, results));
    }
    if (parts.contains(Part.OVERLOAD)) {
      quietStep("overload", () -> Overload.measure(setup, sizes, results));
    }
  }

  private void quietStep(String name, Runnable work) throws IOException {
    step(
        name,
        () -> {
          work.run();
          return "done";
        });
  }

  private void step(String name, Supplier<String> work) throws IOException {
    String outcome;
    try {
      outcome = work.get();
    } catch (RuntimeException e) {
      String cause = e instanceof BenchFailure ? e.getMessage() : e.toString();
      results.failed(name + ": " + cause);
      outcome = "FAILED. " + cause;
    }
    System.err.printf(
        "%4d s  %s: %s%n", (System.nanoTime() - start) / 1_000_000_000, name, outcome);
    save();
  }

  private void save() throws IOException {
    Files.writeString(out.resolve("report.md"), Markdown.of(results));
    Files.writeString(out.resolve("chart.svg"), Chart.of(results));
    Files.writeString(out.resolve("results.json"), Json.of(results));
    if (json != null) {
      Files.writeString(json, Json.of(results));
    }
  }
}
