package dev.arkdb.bench.systems;

import dev.arkdb.bench.load.BenchFailure;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.stream.Collectors;

/**
 * Gives the load generator half of the cores, and the members the rest. On shared cores, whatever
 * the generator spends on calls that are refused would count against the members.
 */
public final class Cores implements AutoCloseable {
  private static final long OWN = ProcessHandle.current().pid();

  private final List<Integer> all = allowed();

  private Cores() {}

  public static Cores divide(Cluster cluster) {
    var cores = new Cores();
    int count = cores.all.size();
    if (count < 2) {
      throw new BenchFailure("One core cannot be divided. Give --share-cores.");
    }
    cluster.pids().forEach(pid -> confine(pid, cores.all.subList(count / 2, count)));
    confine(OWN, cores.all.subList(0, count / 2));
    return cores;
  }

  private static List<Integer> allowed() {
    String answer = Commands.run(Path.of("."), List.of("taskset", "-cp", Long.toString(OWN)));
    var cores = new BitSet();
    for (String range : answer.substring(answer.lastIndexOf(':') + 1).strip().split(",", -1)) {
      String[] ends = range.split("-", -1);
      cores.set(Integer.parseInt(ends[0]), Integer.parseInt(ends[ends.length - 1]) + 1);
    }
    return cores.stream().boxed().toList();
  }

  private static void confine(long pid, List<Integer> cores) {
    String list = cores.stream().map(String::valueOf).collect(Collectors.joining(","));
    Commands.run(Path.of("."), List.of("taskset", "-acp", list, Long.toString(pid)));
  }

  @Override
  public void close() {
    confine(OWN, all);
  }
}
