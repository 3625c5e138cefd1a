package dev.arkdb.daemon.simulation.actors;

import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.stored.MemberNotes;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.MemoryStorage;
import dev.arkdb.daemon.simulation.World;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.LongPredicate;
import java.util.stream.Stream;

/** Puts older copies of directories back: one, several or all, with or without the files' sign. */
public final class PutBacks {
  private static final int KEPT = 4;

  /** What a run does. */
  private enum Kind {
    /** No more than the set can bear, each with a sign or known to all. Nothing may be lost. */
    BEARABLE,
    /** Any number, each with its sign. Writes may be lost, but no number may come again. */
    SIGNED,
    /** Any number, most with no sign. The members must still end up alike, and say so. */
    UNSIGNED
  }

  private final World world;
  private final SplittableRandom random;
  private final Kind kind;
  private final List<Map<Host, MemoryStorage>> copies = new ArrayList<>();

  /**
   * For each host that was put back, what it had skipped in its copy. Being noticed raises that.
   */
  private final Map<Host, Long> skipped = new LinkedHashMap<>();

  public PutBacks(World world) {
    this.world = world;
    random = world.random;
    kind = world.pick(List.of(Kind.BEARABLE, Kind.BEARABLE, Kind.SIGNED, Kind.UNSIGNED));
  }

  public boolean hasStruck() {
    return !skipped.isEmpty();
  }

  void copyAll() {
    // Until its first commit, a set may exist on its founder's disk alone.
    if (world.invariants.hasCommitted()) {
      var moment = new HashMap<Host, MemoryStorage>();
      world.hosts.forEach(host -> moment.put(host, host.storage.copiedTo(host)));
      copies.add(moment);
      copies.subList(0, Math.max(0, copies.size() - KEPT)).clear();
    }
  }

  /** Returns the hosts that are now stopped, on an older copy. */
  List<Host> putBack(Host first, boolean alone) {
    if (copies.isEmpty()) {
      return List.of();
    }
    Map<Host, MemoryStorage> moment =
        alone && kind != Kind.BEARABLE ? copies.get(copies.size() - 1) : world.pick(copies);
    if (kind == Kind.BEARABLE) {
      boolean signed = random.nextInt(4) == 0 || !isKnownToAll(first, moment.get(first));
      Stream<Configuration> all =
          Stream.concat(world.invariants.configurations(), world.askedFor());
      if (!all.allMatch(configuration -> bears(configuration, first))) {
        return List.of();
      }
      revert(first, moment.get(first), signed);
      return List.of(first);
    }
    world.invariants.expectLoss(kind == Kind.SIGNED);
    int share = random.nextInt(1, 4);
    boolean together = random.nextBoolean();
    List<Host> chosen =
        world.hosts.stream()
            .filter(host -> host.equals(first) || (!alone && random.nextInt(share) == 0))
            .toList();
    for (Host host : chosen) {
      MemoryStorage copy = (together ? moment : world.pick(copies)).get(host);
      revert(host, copy, kind == Kind.SIGNED || random.nextInt(4) == 0);
    }
    return chosen;
  }

  private void revert(Host host, MemoryStorage copy, boolean signed) {
    host.crash(0);
    world.time.trace(
        host, "is put back to " + copy.log().last() + (signed ? "" : ", with no sign"));
    skipped.put(host, copy.log().notes().skipped());
    world.putBack(host, copy, signed);
  }

  /** Whether the administrator may ask for this change without making a loss possible. */
  boolean allows(Configuration dual) {
    return kind != Kind.BEARABLE || bears(dual, null);
  }

  /** Whether, with one more put back, those in doubt could still commit nothing by themselves. */
  private boolean bears(Configuration configuration, Host next) {
    if (skipped.keySet().stream().anyMatch(this::isUnnoticed)) {
      return false;
    }
    LongPredicate sound =
        id ->
            world.hosts.stream()
                .anyMatch(
                    host ->
                        host.id() == id
                            && !host.equals(next)
                            && !host.storage.durableNotes().has(MemberNotes.Flag.IN_DOUBT));
    return configuration.isDual()
        ? configuration.isMajority(sound)
        : !configuration.isMajority(sound.negate());
  }

  private boolean isUnnoticed(Host host) {
    return host.storage.durableNotes().skipped() == skipped.get(host);
  }

  /** Whether every other member would notice this copy, also after a crash. */
  private boolean isKnownToAll(Host host, MemoryStorage copy) {
    long count = copy.log().notes().skipped() + copy.changes();
    List<Configuration> possible = world.invariants.possibleConfigurations();
    return !copy.log().notes().has(MemberNotes.Flag.IN_DOUBT)
        && possible.size() == 1
        && world.askedFor().findAny().isEmpty()
        && world.hosts.stream()
            .filter(other -> !other.equals(host))
            .filter(
                other ->
                    world.invariants.configurations().anyMatch(c -> c.member(other.id()) != null))
            .allMatch(
                other -> {
                  MemberNotes.Seen seen = other.storage.durableNotes().seen().get(host.id());
                  return seen != null
                      && seen.count() > count
                      && other.storage.log().configuration().equals(possible.get(0));
                })
        && possible.get(0).member(host.id()) != null;
  }
}
