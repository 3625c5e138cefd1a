package dev.arkdb.daemon.simulation.actors;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Network;
import dev.arkdb.daemon.simulation.Timeline;
import dev.arkdb.daemon.simulation.World;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/**
 * Breaks things. Each seed turns on its own few kinds of fault, since all at once would only keep
 * the set down. Some come at random times, and some are aimed at the moment after an election, a
 * vote or a change of configuration, where the protocol's narrow windows are.
 */
public final class Faults {
  private final World world;
  private final SplittableRandom random;
  private final Network network;
  private final Administrator administrator;
  private final Clients clients;
  private final Ambushes ambushes;
  private final List<Consumer<Host>> kinds = new ArrayList<>();
  private final long interval;
  private final int longest;
  private boolean stopped;

  public Faults(World world, Administrator administrator, Clients clients) {
    this.world = world;
    this.random = world.random;
    this.network = world.network;
    this.administrator = administrator;
    this.clients = clients;
    ambushes = new Ambushes(world, clients, administrator);
    interval = world.pick(List.of(60L, 200L, 500L)) * Timeline.MILLISECOND;
    longest = random.nextInt(8, 13);
    List<Consumer<Host>> all =
        List.of(
            this::crash,
            this::crash,
            this::crash,
            this::isolate,
            this::isolate,
            this::split,
            this::cutPath,
            this::delay,
            this::dropConnections,
            this::dropConnections,
            this::pause,
            this::slowDisk,
            this::hangDisk,
            this::fillDisk,
            this::applySlowly,
            this::wipe,
            this::jumpClock,
            this::powerCut,
            administrator::change,
            administrator::change,
            administrator::change,
            administrator::stepDown,
            administrator::compare,
            this::censor,
            this::censor,
            this::depose,
            this::depose,
            this::depose,
            this::succession,
            this::upgrade);
    int rarity = random.nextBoolean() ? 3 : 10;
    while (kinds.size() < 3) {
      all.stream().filter(kind -> random.nextInt(rarity) == 0).forEach(kinds::add);
    }
    if (administrator.handlesDisks) {
      var relocations = new Relocations(world, administrator, this::later);
      kinds.addAll(List.of(relocations::copy, relocations::move, administrator::readdress));
    }
    if (world.putBacks != null) {
      var timing = new PutBackTiming(world, clients, this::later);
      timing.keepCopying();
      kinds.addAll(Collections.nCopies(1 + kinds.size() / 2, timing::strike));
    }
  }

  public void start() {
    double loss = world.pick(List.of(0.0, 0.0, 0.02, 0.15));
    double lateness = world.pick(List.of(0.0, 0.02, 0.1));
    double repeats = world.pick(List.of(0.0, 0.02, 0.1));
    long far = world.pick(List.of(1L, 5L, 30L)) * Timeline.MILLISECOND;
    for (Host from : world.hosts) {
      from.syncTime = world.pick(List.of(1L, 1L, 10L, 60L)) * Timeline.MILLISECOND;
      for (Host to : world.hosts) {
        Network.Path path = network.path(from, to);
        path.loss = loss;
        path.lateness = lateness;
        path.repeats = repeats;
        path.delay = from.dataCenter.equals(to.dataCenter) ? path.delay : far;
      }
    }
    aim(world.pick(List.of(0.0, 0.2, 0.6)));
    ambushes.strandLaggards();
    schedule();
  }

  /** An ordinary entry takes from a hundredth to half a timeout, and at times many timeouts. */
  public void slowLinks() {
    network.limit(world.pick(List.of(1_000L, 5_000L, 50_000L)));
    kinds.add(this::throttle);
  }

  private void throttle(Host host) {
    long bandwidth = 50L << random.nextInt(10);
    world.time.trace(host, "has links that carry " + bandwidth + " a second");
    for (Host other : world.hosts) {
      network.path(host, other).bandwidth = bandwidth;
      network.path(other, host).bandwidth = bandwidth;
    }
  }

  /** Whatever is broken now stays broken. */
  public void stop() {
    stopped = true;
    ambushes.stop();
  }

  private void schedule() {
    later(
        random.nextLong(2 * interval),
        () -> {
          Host primary = world.primary();
          world
              .pick(kinds)
              .accept(primary != null && random.nextBoolean() ? primary : world.pick(world.hosts));
          schedule();
        });
  }

  private void aim(double zeal) {
    boolean changesAtOnce = random.nextBoolean();
    world.listeners.add(
        (host, event) -> {
          if (event == Effects.Event.ELECTED) {
            later(soon(), () -> clients.act(host));
            if (changesAtOnce) {
              later(soon(), () -> administrator.change(host));
            }
          }
          if (event != Effects.Event.CHANGED_SOURCE && random.nextDouble() < zeal) {
            later(soon(), () -> world.pick(kinds).accept(host));
          }
        });
    network.filters.add(
        packet -> {
          boolean delicate =
              packet.message() instanceof Message.Ballot
                  || packet.message() instanceof Message.SnapshotPart;
          if (delicate && random.nextDouble() < zeal / 8) {
            later(soon(), () -> world.pick(kinds).accept(packet.from()));
          }
          return false;
        });
  }

  private void crash(Host host) {
    host.crash(random.nextBoolean() ? 0 : random.nextDouble());
    if (random.nextInt(4) > 0) {
      dropConnections(host);
    }
    later(span(), host::start);
  }

  /** Upgrades some hosts, so that at times all support the next level, and at times nearly all. */
  private void upgrade(Host first) {
    for (Host host : List.copyOf(world.hosts)) {
      if (host.level < Release.LEVEL && (host.equals(first) || random.nextInt(3) > 0)) {
        crash(host);
        host.level = Release.LEVEL;
      }
    }
  }

  private void censor(Host host) {
    ambushes.censor(host, 2 * span());
  }

  private void depose(Host host) {
    if (host.isPrimary()) {
      ambushes.depose(host);
    }
  }

  /**
   * Gives the majority to members that have never voted, and has them return first from a power
   * cut.
   */
  private void succession(Host host) {
    List<Host> newcomers =
        world.hosts.stream()
            .filter(other -> host.storage.log().configuration().member(other.id()) == null)
            .toList();
    if (host.isPrimary() && newcomers.size() > 1) {
      long step = Timeline.SECOND / 2;
      administrator.entrust(host, newcomers, false);
      later(step, () -> administrator.entrust(host, newcomers, true));
      later(2 * step, () -> world.hosts.forEach(other -> other.crash(0)));
      world.hosts.forEach(other -> later((newcomers.contains(other) ? 2 : 3) * step, other::start));
    }
  }

  private void powerCut(Host unused) {
    if (random.nextInt(3) == 0) {
      world.hosts.forEach(this::crash);
    }
  }

  /** The promise holds while a majority keep their disks, and the set cannot go on without one. */
  private void wipe(Host host) {
    if (world.putBacks == null && world.survivesWithout(host)) {
      host.wipe();
      later(span(), host::start);
    }
  }

  private void isolate(Host host) {
    network.isolate(host, true);
    if (random.nextBoolean()) {
      dropConnections(host);
    }
    later(span(), () -> network.isolate(host, false));
  }

  private void split(Host host) {
    List<Host> side =
        world.hosts.stream().filter(other -> other.equals(host) || random.nextInt(3) == 0).toList();
    boolean noticed = random.nextBoolean();
    world.time.trace(side, "are split from the rest");
    long span = span();
    for (Host inside : side) {
      for (Host outside : world.hosts) {
        if (!side.contains(outside)) {
          network.cut(inside, outside, true);
          later(span, () -> network.cut(inside, outside, false));
          if (noticed) {
            network.disconnect(outside, inside);
          }
        }
      }
    }
  }

  private void cutPath(Host host) {
    Host other = world.pick(world.hosts);
    Network.Path path =
        random.nextBoolean() ? network.path(host, other) : network.path(other, host);
    world.time.trace(host, "loses one direction with " + other);
    path.cut = true;
    later(4 * span(), () -> path.cut = false);
  }

  /** All that the host sends is held up, and the others take it for dead. */
  private void delay(Host host) {
    world.time.trace(host, "is slow to be heard");
    long span = span();
    for (Host other : world.hosts) {
      Network.Path path = network.path(host, other);
      path.delay += span / 2;
      later(span, () -> path.delay -= span / 2);
    }
    dropConnections(host);
  }

  private void dropConnections(Host host) {
    world.time.trace(host, "seems dead to the others");
    world.hosts.forEach(other -> network.disconnect(other, host));
  }

  private void pause(Host host) {
    host.pause();
    if (random.nextBoolean()) {
      dropConnections(host);
    }
    later(span(), host::resume);
  }

  private void slowDisk(Host host) {
    long extra = span() / 4;
    host.syncTime += extra;
    later(2 * span(), () -> host.syncTime -= extra);
  }

  private void hangDisk(Host host) {
    host.hangDisk(true);
    later(2 * span(), () -> host.hangDisk(false));
  }

  private void fillDisk(Host host) {
    world.time.trace(host, "fills its disk");
    long span = span();
    host.storage.full = true;
    host.storage.nearlyFull = true;
    later(span, () -> host.storage.full = false);
    later(span + span / 4, () -> host.storage.nearlyFull = false);
  }

  private void applySlowly(Host host) {
    world.time.trace(host, "falls behind with its checkpoints");
    long span = span();
    host.storage.commitsAllowed = 0;
    host.storage.working = span % 2 == 0;
    later(span, () -> host.storage.commitsAllowed = 2);
    later(2 * span, () -> host.storage.commitsAllowed = Long.MAX_VALUE);
  }

  private void jumpClock(Host host) {
    host.jumpClock(2 * span());
  }

  private long span() {
    return random.nextLong(Timeline.MILLISECOND << random.nextInt(longest - 5, longest + 1));
  }

  private long soon() {
    return random.nextLong((Timeline.MILLISECOND / 4) << random.nextInt(10));
  }

  private void later(long delay, Runnable action) {
    world.time.after(
        delay,
        () -> {
          if (!stopped) {
            action.run();
          }
        });
  }
}
