package dev.arkdb.daemon.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.contract.Proposal;
import dev.arkdb.daemon.consensus.contract.ReadConcern;
import dev.arkdb.daemon.consensus.contract.Settings;
import dev.arkdb.daemon.consensus.contract.WriteConcern;
import dev.arkdb.daemon.consensus.contract.WriteOutcome;
import dev.arkdb.daemon.consensus.messages.Envelope;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.data.rows.StepSizes;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.log.NamedConcern;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.LogState;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/**
 * A set on simulated time with no faults but those that a story asks for. The invariants stay on.
 */
public final class Scenario {
  public static final String TWO_SITES = "two-sites";
  public static final int RETRIES = 16;
  public static final int OPLOG_ENTRIES = 32;
  public static final long MAX_BACKLOG = 3_000;
  private static final long PATIENCE = 20 * Timeline.SECOND;

  /** Takes the packets that match, until it is lifted. */
  public final class Trap {
    private final List<Network.Packet> caught = new ArrayList<>();
    private boolean active = true;

    public List<Network.Packet> caught() {
      return caught;
    }

    public void lift() {
      active = false;
    }

    public void release() {
      lift();
      caught.forEach(world.network::deliver);
    }
  }

  public final World world;
  public final List<Host> hosts;
  private final List<Trap> traps = new ArrayList<>();
  private final List<Map.Entry<Host, Effects.Event>> events = new ArrayList<>();
  private Host onlyCandidate;
  private long sequence;

  /** One empty host in each of these data centers. */
  public Scenario(String... dataCenters) {
    this(OPLOG_ENTRIES, dataCenters);
  }

  public Scenario(int oplogEntries, String... dataCenters) {
    this(2, oplogEntries, dataCenters);
  }

  public Scenario(int level, int oplogEntries, String... dataCenters) {
    var settings =
        new Settings(
            World.TIMEOUT, true, MAX_BACKLOG, 300, RETRIES, Duration.ZERO, StepSizes.USUAL);
    world =
        new World(new SplittableRandom(1), settings, oplogEntries, 10 * Timeline.MILLISECOND, null);
    world.level = level;
    hosts = world.hosts;
    Arrays.stream(dataCenters).forEach(world::addHost);
    world.listeners.add((host, event) -> events.add(Map.entry(host, event)));
    world.network.filters.add(
        packet ->
            packet.message() instanceof Message.BallotRequest
                && onlyCandidate != null
                && !packet.from().equals(onlyCandidate));
  }

  /** So many voters in one data center, with the first as primary of term 1. */
  public static Scenario of(int voters) {
    return new Scenario(Collections.nCopies(voters, "here").toArray(String[]::new)).found();
  }

  public Scenario found(NamedConcern... concerns) {
    return found(hosts.stream().map(Scenario::voter).toList(), concerns);
  }

  public Scenario found(List<Member> members, NamedConcern... concerns) {
    Host first = hosts.get(0);
    var outcome = new Outcome<Long>();
    first.handle(
        () ->
            first.replica.found(
                new Configuration(0, members, List.of(), List.of(concerns)), outcome));
    succeed(outcome);
    elect(first);
    letAnyoneStand();
    run(1_000);
    return this;
  }

  public static Member voter(Host host) {
    return World.member(host, true, 1);
  }

  public static Member learner(Host host) {
    return World.member(host, false, 1);
  }

  public static NamedConcern twoSites(boolean majority) {
    return new NamedConcern(TWO_SITES, new TreeMap<>(Map.of(Member.DATA_CENTER, 2)), majority);
  }

  public Host at(String name) {
    return world.host(name);
  }

  public void run(long millis) {
    world.time.run(millis * Timeline.MILLISECOND);
  }

  /** Returns the simulated milliseconds that it took. */
  public long runUntil(BooleanSupplier condition) {
    long start = world.time.now();
    assertThat(world.time.runUntil(condition, PATIENCE))
        .as("what the story waits for happens")
        .isTrue();
    return (world.time.now() - start) / Timeline.MILLISECOND;
  }

  public <T> Outcome<T> await(Outcome<T> outcome) {
    runUntil(outcome::isOver);
    return outcome;
  }

  public <T> T succeed(Outcome<T> outcome) {
    assertThat(await(outcome).succeeded()).as(outcome.message()).isTrue();
    return outcome.result();
  }

  public void letStand(Host host) {
    onlyCandidate = host;
  }

  public void letAnyoneStand() {
    onlyCandidate = null;
  }

  public long elect(Host host) {
    letStand(host);
    return runUntil(host::isPrimary);
  }

  /** The others see its connections close, though it may be running still. */
  public void suspect(Host host) {
    hosts.forEach(other -> world.network.disconnect(other, host));
  }

  public void kill(Host host) {
    host.crash(0);
    suspect(host);
  }

  public void cut(Host one, Host other) {
    world.network.cut(one, other, true);
  }

  public void join(Host one, Host other) {
    world.network.cut(one, other, false);
  }

  public void isolate(Host host) {
    world.network.isolate(host, true);
    suspect(host);
  }

  public Trap trap(Predicate<Network.Packet> matches) {
    var trap = new Trap();
    traps.add(trap);
    world.network.filters.add(
        packet -> trap.active && matches.test(packet) && trap.caught.add(packet));
    return trap;
  }

  /** Records the packets that match, and lets them pass. */
  public List<Network.Packet> observe(Predicate<Network.Packet> matches) {
    var seen = new ArrayList<Network.Packet>();
    world.network.filters.add(0, packet -> matches.test(packet) && !seen.add(packet));
    return seen;
  }

  public static Predicate<Network.Packet> sentBy(Host host) {
    return packet -> packet.from().equals(host);
  }

  public static Predicate<Network.Packet> sentTo(Host host) {
    return packet -> packet.to().equals(host);
  }

  public static Predicate<Network.Packet> any(Class<? extends Message> kind) {
    return packet -> kind.isInstance(packet.message());
  }

  public static Predicate<Network.Packet> ballots(Message.Verdict verdict) {
    return packet ->
        packet.message() instanceof Message.Ballot ballot && ballot.verdict() == verdict;
  }

  public static Predicate<Network.Packet> authoritativeRequests() {
    return packet ->
        packet.message() instanceof Message.BallotRequest request && request.term() != 0;
  }

  public void healAndSettle() {
    traps.forEach(Trap::lift);
    letAnyoneStand();
    for (Host host : hosts) {
      world.network.isolate(host, false);
      host.start();
    }
    run(4_000);
  }

  public Proposal proposal(String key, Command.Action action, Gtid expected, String concern) {
    return proposal(
        new Command(List.of(new Command.Operation(Bytes.utf8(key), action, expected))), concern);
  }

  public Proposal proposal(Command command, String concern) {
    Gtid seen = hosts.stream().map(Scenario::commit).max(Comparator.naturalOrder()).orElseThrow();
    var proposal =
        new Proposal(command, WriteConcern.parse(concern), new Write.Retry(1, ++sequence), seen);
    world.invariants.proposed(proposal);
    return proposal;
  }

  public Outcome<WriteOutcome> write(Host host, Proposal proposal) {
    var outcome = new Outcome<WriteOutcome>();
    host.handle(() -> host.replica.write(proposal, host.now() + PATIENCE / 2, outcome));
    return outcome;
  }

  public Outcome<WriteOutcome> put(Host host, String key, String value, String concern) {
    return write(host, proposal(key, new Command.Put(Bytes.utf8(value)), null, concern));
  }

  public Gtid commitPut(Host host, String key, String value) {
    return succeed(put(host, key, value, "majority")).version();
  }

  /** The result is the value, or "" if there is none. */
  public Outcome<String> read(Host host, String key, ReadConcern concern, Gtid after) {
    var outcome = new Outcome<String>();
    var viewer =
        new Outcome<View>(
            view -> {
              if (view.succeeded()) {
                view.result()
                    .get(
                        Bytes.utf8(key),
                        row -> outcome.done(row == null ? "" : row.value().toString()));
              } else {
                outcome.failed(view.problem(), view.message());
              }
            });
    host.handle(() -> host.replica.read(concern, after, host.now() + PATIENCE / 2, viewer));
    return outcome;
  }

  public String get(Host host, String key, ReadConcern concern) {
    return succeed(read(host, key, concern, Gtid.ZERO));
  }

  public Outcome<Gtid> reconfigure(Host host, Member... members) {
    LogState log = host.storage.log();
    var wanted = new Configuration(0, List.of(members), List.of(), log.configuration().concerns());
    var outcome = new Outcome<Gtid>();
    host.handle(
        () ->
            host.replica.reconfigure(
                log.configurationGtid(), wanted, host.now() + PATIENCE / 2, outcome));
    return outcome;
  }

  public Outcome<Gtid> readdress(Host primary, String name, String address) {
    return reconfigure(
        primary,
        configuration(primary).members().stream()
            .map(member -> member.name().equals(name) ? member.at(address) : member)
            .toArray(Member[]::new));
  }

  /** Stops a host, and gives the new one that takes its disk. */
  public Host move(Host old) {
    kill(old);
    return world.move(old);
  }

  public Outcome<String> stepDown(Host host, String successor) {
    var outcome = new Outcome<String>();
    host.handle(() -> host.replica.stepDown(successor, outcome));
    return outcome;
  }

  public long count(Host host, Effects.Event event) {
    return events.stream().filter(Map.entry(host, event)::equals).count();
  }

  public static Configuration configuration(Host host) {
    return host.storage.log().configuration();
  }

  public static Envelope envelope(Host from, Host to, Message message) {
    return envelope(configuration(from).setId(), from, to, message);
  }

  public static Envelope envelope(long setId, Host from, Host to, Message message) {
    long process = from.replica.greeting().process();
    return new Envelope(setId, from.id(), from.name, process, from.name, 0, 0, to.id(), message);
  }

  public static Gtid last(Host host) {
    return host.storage.log().last();
  }

  public static Gtid commit(Host host) {
    return host.storage.log().commit();
  }

  public static long vote(Host host) {
    return host.storage.log().maxVotedTermId();
  }

  public Host sourceOf(Host host) {
    long source = host.replica.status().self().source();
    return hosts.stream().filter(other -> other.id() == source).findFirst().orElse(null);
  }
}
