package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.consensus.Effects;
import dev.arkdb.daemon.consensus.Settings;
import dev.arkdb.daemon.consensus.log.Member;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** A simulated set: its hosts, the network between them, and the invariants that watch it. */
final class World {
  static final Duration TIMEOUT = Duration.ofSeconds(1);

  final SplittableRandom random;
  final Timeline time;
  final Settings settings;
  final long tickInterval;
  final List<Host> hosts = new ArrayList<>();
  final Network network = new Network(this);
  final Invariants invariants;
  final List<BiConsumer<Host, Effects.Event>> listeners = new ArrayList<>();

  /** Every disk there has been, by storage id. */
  final Map<Long, MemoryStorage> disks = new LinkedHashMap<>();

  private final int oplogEntries;
  private final Map<String, Host> byName = new HashMap<>();

  World(
      SplittableRandom random,
      Settings settings,
      int oplogEntries,
      long tickInterval,
      Consumer<String> trace) {
    this.random = random;
    this.settings = settings;
    this.oplogEntries = oplogEntries;
    this.tickInterval = tickInterval;
    time = new Timeline(trace);
    invariants = new Invariants(this);
  }

  /** Starts an empty host, named by the next letter. */
  Host addHost(String dataCenter) {
    var host = new Host(this, Character.toString('A' + hosts.size()), dataCenter);
    hosts.add(host);
    byName.put(host.name, host);
    host.start();
    return host;
  }

  Host host(String name) {
    return byName.get(name);
  }

  MemoryStorage newDisk(Host host) {
    long id = disks.size() + 1L;
    var disk = new MemoryStorage(id, host, invariants, oplogEntries);
    disks.put(id, disk);
    return disk;
  }

  void noted(Host host, Effects.Event event) {
    listeners.forEach(listener -> listener.accept(host, event));
  }

  static Member member(Host host, boolean voting, int priority) {
    var tags = new TreeMap<>(Map.of(Member.DATA_CENTER, host.dataCenter));
    return new Member(host.name, host.id(), host.name, tags, voting, priority);
  }

  /** The primary of the highest term, or null. */
  Host primary() {
    return hosts.stream()
        .filter(Host::isPrimary)
        .max(Comparator.comparing(host -> host.storage.log().last()))
        .orElse(null);
  }

  <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
