package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.consensus.contract.WriteOutcome;
import dev.arkdb.daemon.consensus.replication.LongTransfer;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Loss;
import dev.arkdb.daemon.log.stored.LogState;
import dev.arkdb.daemon.simulation.actors.Clients;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Leaves one voter able to reach a majority, and every other fault in place. Writes must resume.
 */
final class Liveness {
  private static final long PATIENCE = 60 * Timeline.SECOND;

  /** A bandwidth that works off the largest backlog well within that patience. */
  private static final long SLOW = 5_000;

  /** The smallest write takes over five seconds at this bandwidth. */
  private static final long CRAWL = 50;

  /** The last three are the partial partitions of Ng, Haridi and Carbone's Omni-Paxos. */
  enum Shape {
    AS_LEFT,
    QUORUM_LOSS,
    CONSTRAINED_ELECTION,
    CHAINED
  }

  private final World world;
  private final Network network;
  private final Clients clients;

  Liveness(World world, Clients clients) {
    this.world = world;
    this.network = world.network;
    this.clients = clients;
  }

  void check(Shape shape) {
    network.widenTo(SLOW);
    // A paused primary may still have a change of configuration to make.
    world.hosts.stream().filter(Host::isPrimary).forEach(Host::resume);
    world.time.runUntil(() -> world.askedFor().findAny().isEmpty(), 2 * Timeline.SECOND);
    world.time.trace("liveness:", shape.name());
    if (shape != Shape.AS_LEFT) {
      connect(world.hosts, world.hosts);
      awaitWrite("with nothing broken");
    }
    Host primary = world.primary();
    List<Configuration> possible = world.invariants.possibleConfigurations();
    List<Host> hubs =
        world.hosts.stream()
            .filter(
                host ->
                    possible.stream()
                        .allMatch(c -> c.remainsVoter(host.id()) && world.seats(c, host)))
            .toList();
    // Until its first commit, a set may exist on its founder's disk alone.
    if (hubs.isEmpty() || !world.invariants.hasCommitted()) {
      connect(world.hosts, world.hosts);
      awaitWrite("with nothing broken");
      return;
    }
    Host hub = world.pick(hubs);
    if (shape == Shape.CONSTRAINED_ELECTION) {
      network.isolate(hub, true);
      // The hub falls behind, so it must copy from others before it can win.
      clients.probe(outcome -> {});
      world.time.run(Timeline.SECOND / 2);
    }
    if (shape == Shape.QUORUM_LOSS || shape == Shape.CONSTRAINED_ELECTION) {
      world.hosts.forEach(host -> network.isolate(host, true));
    } else if (shape == Shape.CHAINED && primary != null) {
      network.cut(primary, world.pick(world.hosts), true);
    }
    List<Host> majority =
        majorityAround(hub, shape == Shape.CONSTRAINED_ELECTION ? primary : null, possible);
    world.time.trace(hub, "is left able to reach " + majority);
    connect(List.of(hub), majority);
    awaitWrite("though " + hub + " can reach " + majority);
  }

  /** With every voter there, no person is needed (R4, R5, R8). */
  void checkThatDoubtEnds() {
    if (!world.putBacks.hasStruck()) {
      return;
    }
    world.time.trace("liveness:", "DOUBT_ENDS");
    network.limit(0);
    connect(world.hosts, world.hosts);
    awaitWrite("with nothing broken");
    Violation.unless(
        world.time.runUntil(this::membersAgree, PATIENCE),
        "Doubt ends, and the members come to hold the same data",
        () ->
            world.hosts.stream()
                .map(
                    host ->
                        host
                            + " "
                            + host.storage.log().last()
                            + " "
                            + host.storage.log().notes().flags()
                            + " "
                            + (host.isUp() ? host.replica.status().self().note() : ""))
                .toList()
                .toString());
  }

  private boolean membersAgree() {
    Host primary = world.primary();
    if (primary == null || primary.replica.status().changing()) {
      return false;
    }
    LogState log = primary.storage.log();
    return world.members(primary).stream()
            .allMatch(
                host ->
                    host.storage.log().history().equals(log.history())
                        && host.storage.log().notes().loss() == Loss.NONE
                        && !host.replica.isDistrusted()
                        && host.storage.rows().equals(primary.storage.rows()))
        && log.commit().equals(log.last())
        && world.hosts.stream().filter(Host::isPrimary).count() == 1;
  }

  /** The only voter stops, and a copy of its files starts elsewhere. That ends the run (R10). */
  void checkThatACopyConfirmsNothing(Host only) {
    world.time.trace("liveness:", "COPY_OF_THE_ONLY_VOTER");
    only.crash(1);
    world.invariants.expectLoss(false);
    Host twin = world.copy(only);
    twin.crash(0);
    world.putBack(twin, twin.storage, true);
    twin.start();
    for (int second = 0; second < 5; second++) {
      world.time.run(Timeline.SECOND);
      clients.probe(
          twin,
          outcome ->
              Violation.unless(
                  !outcome.succeeded(),
                  "A copy of the only voter confirms nothing",
                  twin::toString));
    }
  }

  /** One member's rows change behind the log's back, which ends the run (R9). */
  void checkThatDamageIsFound() {
    world.time.trace("liveness:", "DAMAGE_IS_FOUND");
    connect(world.hosts, world.hosts);
    awaitWrite("with nothing broken");
    world.time.runUntil(this::membersAgree, 5 * Timeline.SECOND);
    if (!membersAgree()) {
      return;
    }
    Host primary = world.primary();
    Configuration configuration = primary.storage.log().configuration();
    Host victim = world.pick(world.members(primary));
    List<Host> rest = world.members(primary).stream().filter(host -> !host.equals(victim)).toList();
    if (world.isMajority(configuration, rest)) {
      world.invariants.damage(victim);
      primary.handle(() -> primary.replica.compare(true, new Outcome<>()));
      Violation.unless(
          world.time.runUntil(victim.replica::isDistrusted, 3 * PATIENCE),
          "A member whose data differs stops serving",
          victim::toString);
    }
  }

  /** Every entry takes longer to cross a link than any of the protocol's timers runs (S8). */
  void checkOnSlowLinks() {
    world.time.trace("liveness:", "SLOW_LINKS");
    connect(world.hosts, world.hosts);
    network.limit(0);
    awaitWrite("with nothing broken");
    // A late message is a fault too. It can make a member change its source, and the entry cross
    // twice. And compaction must be over, since its steps are not scaled down to these links.
    world.time.run(Network.LATEST + Timeline.SECOND);
    network.limit(CRAWL);
    var outcomes = new ArrayList<Outcome<WriteOutcome>>();
    // A probe may go to a member that refuses it. The first that is logged must be confirmed.
    while (outcomes.size() < 100 && outcomes.stream().allMatch(Liveness::wasRefused)) {
      int before = outcomes.size();
      clients.probe(outcomes::add);
      world.time.runUntil(() -> outcomes.size() > before, 2 * PATIENCE);
      world.time.run(Timeline.SECOND / 10);
    }
    Outcome<WriteOutcome> last = outcomes.get(outcomes.size() - 1);
    Violation.unless(last.succeeded(), "Slow links carry writes", last::message);
  }

  /** Nobody renews a lease any more, and no term lasts as long as a lease and its grace (D3). */
  void checkThatLeasesEnd() {
    world.time.trace("liveness:", "LEASES_END");
    network.limit(0);
    for (int terms = 0; !world.invariants.committedModel().leases.isEmpty(); terms++) {
      Violation.unless(
          terms < 50,
          "A lease that nobody renews ends",
          () -> world.invariants.committedModel().leases.toString());
      connect(world.hosts, world.hosts);
      awaitWrite("with nothing broken");
      world.time.run(Timeline.SECOND * 3 / 4);
      Host primary = world.primary();
      if (primary != null) {
        primary.crash(1);
        primary.start();
      }
    }
  }

  private static boolean wasRefused(Outcome<WriteOutcome> outcome) {
    return !outcome.succeeded() && outcome.problem() != Reply.Problem.UNKNOWN;
  }

  private List<Host> majorityAround(Host hub, Host lastResort, List<Configuration> possible) {
    var others = new ArrayList<>(world.hosts);
    Collections.rotate(others, world.random.nextInt(others.size()));
    others.sort(Comparator.comparing(host -> host.equals(lastResort)));
    var chosen = new ArrayList<>(List.of(hub));
    for (Host other : others) {
      if (possible.stream().allMatch(c -> world.isMajority(c, chosen))) {
        break;
      }
      if (!other.equals(hub)
          && possible.stream().anyMatch(c -> c.isVoter(other.id()) && world.seats(c, other))) {
        chosen.add(other);
      }
    }
    return chosen;
  }

  private void connect(List<Host> these, List<Host> those) {
    for (Host host : those) {
      host.storage.full = false;
      host.storage.nearlyFull = false;
      host.storage.commitsAllowed = Long.MAX_VALUE;
      host.syncTime = Math.min(host.syncTime, 50 * Timeline.MILLISECOND);
      host.start();
      host.resume();
      host.hangDisk(false);
      for (Host other : these) {
        network.path(host, other).mend();
        network.path(other, host).mend();
      }
    }
  }

  private void awaitWrite(String circumstances) {
    var confirmed = new AtomicBoolean();
    long start = world.time.now();
    long patience = patience();
    for (long waited = 0;
        waited < patience && !confirmed.get();
        waited = world.time.now() - start) {
      var refused = new AtomicBoolean();
      clients.probe(
          outcome -> {
            confirmed.compareAndSet(false, outcome.succeeded());
            refused.set(wasRefused(outcome));
          });
      world.time.runUntil(confirmed::get, Timeline.SECOND / 10);
      // Probes that are logged thin out, or they alone would swamp a primary on a slow link. One
      // that is refused may only have gone to the wrong member, and the next follows at once.
      world.time.runUntil(
          () -> confirmed.get() || refused.get(), Math.min(waited / 4, patience - waited));
    }
    Violation.unless(
        confirmed.get(),
        "Writes resume",
        () -> "none in " + patience / Timeline.SECOND + " election timeouts, " + circumstances);
  }

  /**
   * A primary whose storage is busy and gets nowhere has a long wait before it makes way (E10). The
   * usual patience covers one such primary, but its successor's storage may fail in the same way.
   */
  private long patience() {
    long failing =
        world.hosts.stream()
            .filter(host -> host.storage.working && host.storage.commitsAllowed < Integer.MAX_VALUE)
            .count();
    return PATIENCE + Math.max(0, failing - 1) * LongTransfer.PATIENCE * Timeline.SECOND;
  }
}
