package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.contract.Settings;
import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.data.Author;
import dev.arkdb.daemon.data.rows.StepSizes;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.simulation.actors.Administrator;
import dev.arkdb.daemon.simulation.actors.Clients;
import dev.arkdb.daemon.simulation.actors.Faults;
import dev.arkdb.daemon.simulation.actors.PutBacks;
import dev.arkdb.daemon.simulation.actors.RangeClients;
import dev.arkdb.daemon.simulation.actors.WatchClients;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** One seed's run: a set of some shape, a spell of faults, and then the liveness phase. */
final class Simulation {
  private static final long SPELL = 5 * Timeline.SECOND;

  private Simulation() {}

  /** Throws if an invariant is broken. The trace may be null. */
  static void run(long seed, Consumer<String> trace, BiConsumer<Host, Effects.Event> listener) {
    var random = new SplittableRandom(seed);
    // Small bounds make trimming, snapshots and back-pressure happen within a few dozen writes.
    var settings =
        new Settings(
            World.TIMEOUT,
            random.nextInt(4) > 0,
            2_000L << random.nextInt(5),
            100 << random.nextInt(6),
            4 << random.nextInt(6),
            Duration.ofMillis(seed % 2 * 300),
            new StepSizes(
                random.nextInt(3),
                random.nextInt(2, 12),
                random.nextInt(1, 4),
                random.nextInt(1, 4)));
    var world =
        new World(random, settings, 2 << random.nextInt(7), 40 * Timeline.MILLISECOND, trace);
    world.listeners.add(listener);
    boolean putsBack = seed % 5 == 0;
    // One seed in eleven begins with plain writes alone, and another with the old limits.
    world.level = putsBack ? Release.LEVEL : (int) Math.min(2 + seed % 11, Release.LEVEL);
    boolean wholeModel = world.level >= Author.LEVEL;
    int size = world.pick(List.of(3, 3, 3, 3, 3, 5, 5, 5, 5, 9));
    int dataCenters = random.nextInt(1, 4);
    for (int left = size + random.nextInt(3); left > 0; left--) {
      Host host = world.addHost("site" + left % dataCenters);
      host.clockRate = random.nextDouble(0.8, DataInvariants.FASTEST_CLOCK);
    }
    world.putBacks = putsBack ? new PutBacks(world) : null;
    var administrator = new Administrator(world);
    var clients = new Clients(world);
    var faults = new Faults(world, administrator, clients);
    administrator.found(size);
    clients.start();
    new RangeClients(world).runUntil(SPELL);
    new WatchClients(world).runUntil(SPELL);
    faults.start();
    // Simulate --slow-links relies on this choice of seeds.
    boolean slowLinks = seed % 2 == 0;
    if (slowLinks) {
      faults.slowLinks();
    }
    world.time.run(putsBack ? 2 * SPELL : SPELL);
    faults.stop();
    var liveness = new Liveness(world, clients);
    if (putsBack) {
      liveness.checkThatDoubtEnds();
      if (world.invariants.afterLoss() != null) {
        world.invariants.afterLoss().checkTheEnd();
        return;
      }
    }
    liveness.check(
        random.nextBoolean()
            ? Liveness.Shape.AS_LEFT
            : world.pick(List.of(Liveness.Shape.values())));
    if (wholeModel && random.nextInt(12) == 0) {
      liveness.checkThatLeasesEnd();
    }
    if (slowLinks && random.nextInt(4) == 0) {
      liveness.checkOnSlowLinks();
    } else if (!slowLinks && random.nextInt(16) == 0) {
      liveness.checkThatDamageIsFound();
    } else if (world.primary() != null && isOnlyVoter(world.primary())) {
      liveness.checkThatACopyConfirmsNothing(world.primary());
    }
  }

  private static boolean isOnlyVoter(Host host) {
    Configuration configuration = host.storage.log().configuration();
    return !configuration.isDual() && configuration.isMajority(id -> id == host.id());
  }
}
