package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.contract.Settings;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.simulation.actors.PutBacks;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** A simulated set: its hosts, the network between them, and the invariants that watch it. */
public final class World {
  static final Duration TIMEOUT = Duration.ofSeconds(1);

  /** A host's name is its address, and so is its name with this after it. */
  public static final String ALIAS = "-alias";

  public final SplittableRandom random;
  public final Timeline time;
  final Settings settings;
  final long tickInterval;
  public final List<Host> hosts = new ArrayList<>();
  public final Network network = new Network(this);
  public final Invariants invariants;
  public final List<BiConsumer<Host, Effects.Event>> listeners = new ArrayList<>();

  /** Every disk there has been. A copy has the storage id of its original. */
  final List<MemoryStorage> disks = new ArrayList<>();

  /** A change that a primary has been asked for, and may yet log. */
  public record Asked(Configuration dual, Host host, int life) {}

  public final List<Asked> asked = new ArrayList<>();

  /** Null unless directories are put back in this run. */
  public PutBacks putBacks;

  /** The feature level of new hosts. */
  public int level = 2;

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
  public Host addHost(String dataCenter) {
    Host host = nextHost(dataCenter);
    host.start();
    return host;
  }

  /** Starts a new host on a snapshot of this one's disk. */
  public Host copy(Host original) {
    Host twin = nextHost(original.dataCenter);
    time.trace(twin, "is a copy of " + original);
    twin.storage = original.storage.copiedTo(twin);
    twin.level = original.level;
    disks.add(twin.storage);
    twin.start();
    return twin;
  }

  /** Carries a disk to a new host, and leaves the old one stopped and empty. */
  public Host move(Host old) {
    Host next = nextHost(old.dataCenter);
    time.trace(next, "takes the disk of " + old);
    MemoryStorage disk = old.storage;
    old.wipe();
    next.storage = disk.movedTo(next);
    next.level = old.level;
    next.start();
    return next;
  }

  /** Gives a stopped host a copy of one of its earlier disks. */
  public void putBack(Host host, MemoryStorage earlier, boolean signed) {
    host.storage = earlier.copiedTo(host);
    disks.add(host.storage);
    if (signed) {
      host.storage.showAsCopy();
    }
  }

  private Host nextHost(String dataCenter) {
    var host = new Host(this, Character.toString('A' + hosts.size()), dataCenter);
    hosts.add(host);
    byName.put(host.name, host);
    byName.put(host.name + ALIAS, host);
    return host;
  }

  /** Whether the host can count as a member: it has the disk, the address and the level. */
  boolean seats(Configuration configuration, Host host) {
    Member member = configuration.member(host.id());
    return member != null
        && host.equals(host(member.address()))
        && host.level >= configuration.level();
  }

  public boolean isMajority(Configuration configuration, List<Host> these) {
    return configuration.isMajority(
        id -> these.stream().anyMatch(host -> host.id() == id && seats(configuration, host)));
  }

  /** The hosts that this one's configuration seats. */
  public List<Host> members(Host host) {
    return hosts.stream().filter(each -> seats(host.storage.log().configuration(), each)).toList();
  }

  public Stream<Configuration> askedFor() {
    return asked.stream().filter(each -> each.host().life() == each.life()).map(Asked::dual);
  }

  /** Whether the set could go on, whichever configuration wins, if this host lost its disk. */
  public boolean survivesWithout(Host lost) {
    List<Host> others = hosts.stream().filter(host -> !host.equals(lost)).toList();
    // Until its first commit, a set may exist on its founder's disk alone.
    return invariants.hasCommitted()
        && Stream.concat(invariants.possibleConfigurations().stream(), askedFor())
            .allMatch(c -> isMajority(c, others));
  }

  Host host(String address) {
    return byName.get(address);
  }

  MemoryStorage newDisk(Host host) {
    long id = disks.size() + 1L;
    var disk = new MemoryStorage(id, host, invariants, oplogEntries);
    disks.add(disk);
    return disk;
  }

  void noted(Host host, Effects.Event event) {
    listeners.forEach(listener -> listener.accept(host, event));
  }

  public static Member member(Host host, boolean voting, int priority) {
    var tags = new TreeMap<>(Map.of(Member.DATA_CENTER, host.dataCenter));
    return new Member(host.name, host.id(), host.name, tags, voting, priority);
  }

  /** The primary of the highest term, or null. */
  public Host primary() {
    return hosts.stream()
        .filter(Host::isPrimary)
        .max(Comparator.comparing(host -> host.storage.log().last()))
        .orElse(null);
  }

  public <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
