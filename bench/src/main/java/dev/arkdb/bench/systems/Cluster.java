package dev.arkdb.bench.systems;

import dev.arkdb.bench.load.BatchDriver;
import dev.arkdb.bench.load.BenchFailure;
import dev.arkdb.bench.load.Driver;
import dev.arkdb.bench.load.Wait;
import dev.arkdb.testkit.Ports;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The members of one system, on loopback, each with a directory of its own. */
public abstract class Cluster implements AutoCloseable {
  static final String HOST = "127.0.0.1";

  enum State {
    LEADER,
    FOLLOWER,
    NOT_SERVING
  }

  final Setup setup;
  final Path directory;
  private final List<MemberProcess> processes = new ArrayList<>();

  Cluster(Setup setup, String name) {
    this.setup = setup;
    try {
      directory = Files.createTempDirectory(setup.scratch(), name + "-");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  abstract List<String> command(int member) throws IOException;

  abstract State state(int member);

  /** A client that sends its calls to this member, or, being Ark's, follows the primary. */
  abstract Driver connectTo(int member);

  /** A client that gets its writes through as soon after a failure as the system allows. */
  public Driver connectForFailover() {
    return connect(new Layout(setup.members(), false));
  }

  /** Plain gRPC calls to the leader, without TLS. */
  public BatchDriver connectUnary() {
    throw new BenchFailure("This system has no gRPC API.");
  }

  /** What a system needs between its first start and its first election. */
  void found() {}

  /** Returns once every member serves. */
  public final void start() {
    try {
      for (int member = 0; member < setup.members(); member++) {
        processes.add(new MemberProcess(command(member), directory.resolve(member + ".log")));
      }
      found();
      leader();
    } catch (IOException | RuntimeException e) {
      close();
      throw new BenchFailure(
          "The members in " + directory + " did not start. " + e.getMessage(), e);
    }
  }

  public Driver connect(Layout layout) {
    int leader = leader();
    return Driver.inTurn(
        IntStream.range(0, layout.connections())
            .mapToObj(i -> connectTo(layout.leaderOnly() ? leader : i % setup.members()))
            .toList());
  }

  /** Waits until every member serves and exactly one leads. */
  public MemberProcess leaderProcess() {
    return processes.get(leader());
  }

  final int leader() {
    var states = new ArrayList<State>();
    Wait.until(
        "every member in " + directory + " to serve",
        Duration.ofMillis(50),
        () -> {
          requireAlive();
          states.clear();
          IntStream.range(0, setup.members()).mapToObj(this::state).forEach(states::add);
          return Collections.frequency(states, State.LEADER) == 1
              && !states.contains(State.NOT_SERVING);
        });
    return states.indexOf(State.LEADER);
  }

  final void requireAlive() {
    processes.forEach(MemberProcess::requireAlive);
  }

  final List<Long> pids() {
    return processes.stream().map(MemberProcess::pid).toList();
  }

  /** Of all members together. */
  public Duration cpu() {
    return processes.stream().map(MemberProcess::cpu).reduce(Duration.ZERO, Duration::plus);
  }

  /** Of the largest member. */
  public double peakResidentMegabytes() {
    return processes.stream().mapToDouble(MemberProcess::peakResidentMegabytes).max().orElseThrow();
  }

  /** Of the largest member. */
  public double residentMegabytes() {
    return processes.stream().mapToDouble(MemberProcess::residentMegabytes).max().orElseThrow();
  }

  /** Of the largest member, by the length of its files. */
  public double directoryMegabytes() {
    return IntStream.range(0, setup.members())
        .mapToDouble(member -> bytesIn(dataOf(member).toFile()) / 1e6)
        .max()
        .orElseThrow();
  }

  /** A file that the member deletes meanwhile counts as empty. */
  private static long bytesIn(File file) {
    File[] children = file.listFiles();
    return children == null ? file.length() : Stream.of(children).mapToLong(Cluster::bytesIn).sum();
  }

  final Path dataOf(int member) {
    return directory.resolve("data" + member);
  }

  /** One free port for each member. */
  final List<Integer> freePorts() {
    return Stream.generate(() -> Ports.free(1)).limit(setup.members()).toList();
  }

  /** Keeps the logs. Dirty pages of the data would be written out during the next system's turn. */
  @Override
  public void close() {
    processes.forEach(MemberProcess::kill);
    for (int member = 0; member < setup.members(); member++) {
      Commands.run(directory, List.of("rm", "-rf", dataOf(member).toString()));
    }
  }
}
