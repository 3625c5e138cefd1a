package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.consensus.log.Configuration;
import dev.arkdb.daemon.consensus.log.LogState;
import dev.arkdb.daemon.consensus.log.Member;
import dev.arkdb.daemon.consensus.log.NamedConcern;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;

/** Founds the set, and then changes its membership and asks for handovers at random. */
final class Administrator {
  static final String CONCERN = "two-sites";

  private final World world;
  private final SplittableRandom random;
  private final boolean priorities;

  Administrator(World world) {
    this.world = world;
    this.random = world.random;
    priorities = random.nextInt(4) == 0;
  }

  void found(int voters) {
    var members = new ArrayList<Member>();
    for (Host host : world.hosts) {
      if (members.size() < voters || random.nextBoolean()) {
        members.add(World.member(host, members.size() < voters, priority()));
      }
    }
    var outcome = new Outcome<Long>();
    Host founder = world.hosts.get(0);
    founder.handle(() -> founder.replica.found(configuration(members), outcome));
    Violation.unless(
        world.time.runUntil(outcome::succeeded, Timeline.SECOND),
        "A set can be founded",
        outcome::message);
  }

  void stepDown(Host host) {
    String name = random.nextBoolean() ? "" : world.pick(world.hosts).name;
    host.handle(() -> host.replica.stepDown(name, new Outcome<>()));
  }

  /** Several members may come, go, or gain or lose their vote in one change. */
  void change(Host host) {
    host.handle(
        () -> {
          LogState log = host.storage.log();
          var members = new ArrayList<Member>();
          int boldness = random.nextInt(2, 6);
          for (Host other : world.hosts) {
            Member now = log.configuration().member(other.id());
            boolean changes = random.nextInt(boldness) == 0;
            if (now == null) {
              if (random.nextBoolean()) {
                members.add(World.member(other, false, priority()));
              }
            } else if (!changes) {
              members.add(now);
            } else if (random.nextInt(4) > 0) {
              members.add(World.member(other, !now.voting(), priority()));
            }
          }
          host.replica.reconfigure(
              log.configurationGtid(),
              configuration(members),
              host.now() + Timeline.SECOND,
              new Outcome<>());
        });
  }

  /**
   * Leaves the primary and the newcomers as the only members. They must first join without a vote.
   */
  void entrust(Host primary, List<Host> newcomers, boolean voting) {
    primary.handle(
        () -> {
          LogState log = primary.storage.log();
          var members =
              new ArrayList<>(
                  voting ? List.of(World.member(primary, true, 1)) : log.configuration().members());
          newcomers.forEach(host -> members.add(World.member(host, voting, 1)));
          primary.replica.reconfigure(
              log.configurationGtid(),
              configuration(members),
              primary.now() + Timeline.SECOND,
              new Outcome<>());
        });
  }

  private int priority() {
    return priorities ? random.nextInt(3) : 1;
  }

  private Configuration configuration(List<Member> members) {
    boolean spread = members.stream().map(Member::dataCenter).distinct().count() > 1;
    var concern =
        new NamedConcern(
            CONCERN, new TreeMap<>(Map.of(Member.DATA_CENTER, 2)), random.nextBoolean());
    return new Configuration(0, members, List.of(), spread ? List.of(concern) : List.of());
  }
}
