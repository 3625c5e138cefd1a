package dev.arkdb.daemon.simulation.actors;

import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.log.NamedConcern;
import dev.arkdb.daemon.log.stored.LogState;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Outcome;
import dev.arkdb.daemon.simulation.Timeline;
import dev.arkdb.daemon.simulation.Violation;
import dev.arkdb.daemon.simulation.World;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;

/** Founds the set, and then changes its membership and asks for handovers at random. */
public final class Administrator {
  static final String CONCERN = "two-sites";

  /** Whether disks are copied and moved in this run. */
  final boolean handlesDisks;

  private final World world;
  private final SplittableRandom random;
  private final boolean priorities;

  public Administrator(World world) {
    this.world = world;
    this.random = world.random;
    priorities = random.nextInt(4) == 0;
    handlesDisks = random.nextInt(3) == 0 && world.putBacks == null;
  }

  public void found(int voters) {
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

  void compare(Host host) {
    host.handle(() -> host.replica.compare(true, new Outcome<>()));
  }

  /** Several members may come, go, or gain or lose their vote in one change. */
  void change(Host host) {
    host.handle(
        () -> {
          LogState log = host.storage.log();
          var members = new ArrayList<Member>();
          var ids = new HashSet<Long>();
          int boldness = random.nextInt(2, 6);
          for (Host other : world.hosts) {
            Member now = log.configuration().member(other.id());
            boolean changes = random.nextInt(boldness) == 0;
            if (!ids.add(other.id())) {
              continue;
            }
            if (now == null) {
              if (random.nextBoolean()) {
                members.add(World.member(other, false, priority()));
              }
            } else if (!changes) {
              members.add(now);
            } else if (random.nextInt(4) > 0) {
              members.add(
                  new Member(
                      now.name(), now.id(), now.address(), now.tags(), !now.voting(), priority()));
            }
          }
          ask(host, members);
        });
  }

  /** Points a member at any host with its storage id, be that a copy, or at an alias. */
  void readdress(Host asked) {
    Host target = world.pick(world.hosts);
    readdress(asked, target.id(), target.name + (random.nextBoolean() ? World.ALIAS : ""));
  }

  void readdress(Host asked, long id, String address) {
    asked.handle(
        () ->
            ask(
                asked,
                asked.storage.log().configuration().members().stream()
                    .map(member -> member.id() == id ? member.at(address) : member)
                    .toList()));
  }

  private void ask(Host host, List<Member> members) {
    LogState log = host.storage.log();
    Configuration wanted = configuration(members);
    var dual = new Configuration(0, members, log.configuration().voters(), List.of());
    // An administrator who records a move of an only voter to its copy makes two sets. And a
    // primary may not have noticed yet that a disk is gone from its address.
    if (handlesDisks && (wanted.voters().size() < 2 || !world.isMajority(dual, world.hosts))) {
      return;
    }
    if (world.putBacks != null && !world.putBacks.allows(dual)) {
      return;
    }
    var asked = new World.Asked(dual, host, host.life());
    world.asked.add(asked);
    host.replica.reconfigure(
        log.configurationGtid(),
        wanted,
        host.now() + Timeline.SECOND,
        new Outcome<>(over -> world.asked.remove(asked)));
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
          ask(primary, members);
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
