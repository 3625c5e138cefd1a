package dev.arkdb.e2e.faults;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.SetStatus;
import java.time.Duration;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/**
 * Injects one fault at a time. If it leaves a voter in touch with a majority, it lasts until a
 * write has been confirmed in spite of it. The next one does not wait for members to restart or
 * catch up.
 */
final class Nemesis {
  private final Cluster cluster;
  private final Network network;
  private final Runnable awaitWrite;
  private final Random random;
  private final int longestMillis;

  Nemesis(Cluster cluster, Runnable awaitWrite, Random random, Duration longest) {
    this.cluster = cluster;
    this.network = cluster.network();
    this.awaitWrite = awaitWrite;
    this.random = random;
    this.longestMillis = Math.toIntExact(longest.toMillis());
  }

  /** Deals the faults like a pack of cards, at least so many, and until the time is up. */
  void injectFor(Duration length, int least) {
    long end = System.nanoTime() + length.toNanos();
    var pack = new ArrayList<>(List.of(Fault.values()));
    for (int dealt = 0; dealt < least || System.nanoTime() - end < 0; dealt++) {
      if (dealt % pack.size() == 0) {
        Collections.shuffle(pack, random);
      }
      inject(pack.get(dealt % pack.size()));
    }
  }

  private void inject(Fault fault) {
    SetStatus status = cluster.settled();
    Host primary = cluster.host(status.getPrimary());
    List<Host> others = shuffled(without(voters(status), List.of(primary)));
    System.out.printf(
        "%s %s: term %d, primary %s, other voters %s%n",
        LocalTime.now(ZoneId.systemDefault()).truncatedTo(ChronoUnit.MILLIS),
        History.word(fault),
        status.getTerm(),
        primary,
        others);
    // With the primary, as many voters as the set can do without.
    var minority = new ArrayList<>(others.subList(0, others.size() / 2 - 1));
    minority.add(primary);
    switch (fault) {
      case ISOLATE_PRIMARY -> endure(() -> isolate(List.of(primary)));
      case KILL_PRIMARY -> endure(() -> minority.forEach(Host::kill));
      case PAUSE_PRIMARY -> endure(primary::pause);
      case SPLIT -> endure(() -> isolate(minority));
      case STAR -> endure(() -> star(others.get(0)));
      case BRIDGE ->
          endure(() -> network.split(List.of(primary), others.subList(1, others.size())));
      case MUTE_PRIMARY -> endure(() -> network.mute(List.of(primary), rest(List.of(primary))));
      case DEAFEN_PRIMARY -> endure(() -> network.mute(rest(List.of(primary)), List.of(primary)));
      case DROP_ANSWERS -> dropAnswers(primary);
      case STEP_DOWN -> stepDown();
      case CHANGE_VOTERS -> cluster.reconfigure(otherVoters(status));
      case INTERRUPT_CHANGE -> interruptChange(status, primary);
      case REPLACE_DISK -> replaceDisk(status, any(cluster.hosts()));
      case PUT_BACK -> putBack(others);
      case PUT_BACK_DISK -> putBackDisk(any(cluster.hosts()));
      case KILL_ALL -> killAll();
      case STORM -> storm(status);
    }
    cluster.heal();
    awaitWrite.run();
  }

  private void endure(Runnable fault) {
    fault.run();
    sleep(longestMillis / 2, longestMillis);
    awaitWrite.run();
  }

  private void isolate(List<Host> group) {
    network.split(group, rest(group));
  }

  /** Only the hub can reach a majority. */
  private void star(Host hub) {
    List<Host> spokes = rest(List.of(hub));
    network.split(spokes, spokes);
  }

  /** Writes apply with no caller the wiser, and the retries go to the next primary. */
  private void dropAnswers(Host primary) {
    network.dropAnswers(primary);
    sleep(300, 1_000);
    Cluster.succeeds(primary.admin().stepDown(""));
    awaitWrite.run();
  }

  private void stepDown() {
    cluster.await(
        "the primary steps down",
        () -> Cluster.succeeds(cluster.host(cluster.settled().getPrimary()).admin().stepDown("")));
  }

  /** Three to five voters, not the same as now, with no regard for who is primary. */
  private List<Member> otherVoters(SetStatus status) {
    List<Member> current = Cluster.members(status);
    List<Member> wanted = current;
    while (wanted.equals(current)) {
      List<Member> chosen = shuffled(current).subList(0, random.nextInt(3, current.size() + 1));
      wanted =
          current.stream().map(m -> m.toBuilder().setVoting(chosen.contains(m)).build()).toList();
    }
    return wanted;
  }

  /** Leaves a dual configuration on one side of a partition, uncommitted. */
  private void interruptChange(SetStatus status, Host primary) {
    cluster.awaitHealthy();
    isolate(List.of(primary, any(rest(List.of(primary)))));
    CompletableFuture<?> change = cluster.propose(status, otherVoters(status));
    sleep(longestMillis / 2, longestMillis);
    Cluster.succeeds(change);
  }

  private void replaceDisk(SetStatus status, Host host) {
    List<Member> staying =
        Cluster.members(status).stream()
            .filter(member -> !member.getName().equals(host.name()))
            .map(member -> member.toBuilder().setVoting(true).build())
            .toList();
    // It comes back empty while the configuration still names its old disk as a member.
    host.wipe();
    host.revive();
    for (boolean voting : List.of(false, true)) {
      cluster.reconfigure(
          Stream.concat(staying.stream(), Stream.of(cluster.entry(host, voting))).toList());
    }
  }

  /**
   * The copy comes back with voters that missed the same writes, and together they are a majority.
   */
  private void putBack(List<Host> secondaries) {
    cluster.awaitHealthy();
    Host copied = secondaries.get(0);
    List<Host> behind = secondaries.subList(1, 1 + secondaries.size() / 2);
    copied.copyDirectory(false);
    endure(() -> behind.forEach(Host::kill));
    killAll();
    copied.putBack();
    copied.revive();
    behind.forEach(Host::revive);
    cluster.await(
        "the copy is in doubt",
        () -> copied.view().join().filter(view -> view.getSelf().getInDoubt()).isPresent());
    sleep(3_000, 3_000 + longestMillis);
    cluster.heal();
    cluster.awaitHealthy();
  }

  /** Its files give no sign, so only the others can tell. */
  private void putBackDisk(Host host) {
    cluster.awaitHealthy();
    long noticed = host.countInLog("remembers");
    endure(() -> host.copyDirectory(true));
    cluster.awaitCaughtUp(host);
    host.putBack();
    host.revive();
    cluster.await("the others notice it", () -> host.countInLog("remembers") > noticed);
    cluster.awaitHealthy();
  }

  private void killAll() {
    cluster.hosts().forEach(Host::pause);
    cluster.hosts().forEach(Host::kill);
  }

  /** Faults on top of each other, with no majority spared. */
  private void storm(SetStatus status) {
    CompletableFuture<?> change = cluster.propose(status, otherVoters(status));
    for (int blow = 0; blow < 6; blow++) {
      List<Host> hosts = shuffled(cluster.hosts());
      switch (random.nextInt(7)) {
        case 0 -> hosts.get(0).kill();
        case 1 -> hosts.get(0).pause();
        case 2 -> isolate(hosts.subList(0, 2));
        case 3 -> network.split(hosts.subList(0, 1), hosts.subList(1, 3));
        case 4 -> network.mute(hosts.subList(0, 2), hosts.subList(2, 4));
        case 5 -> network.degrade(hosts, 15);
        default -> cluster.heal();
      }
      sleep(0, longestMillis / 2);
    }
    Cluster.succeeds(change);
  }

  private List<Host> voters(SetStatus status) {
    return Cluster.members(status).stream()
        .filter(Member::getVoting)
        .map(member -> cluster.host(member.getName()))
        .toList();
  }

  private List<Host> rest(List<Host> group) {
    return without(cluster.hosts(), group);
  }

  private static List<Host> without(List<Host> hosts, List<Host> group) {
    return hosts.stream().filter(host -> !group.contains(host)).toList();
  }

  private Host any(List<Host> hosts) {
    return hosts.get(random.nextInt(hosts.size()));
  }

  private <T> List<T> shuffled(List<T> items) {
    var copy = new ArrayList<>(items);
    Collections.shuffle(copy, random);
    return copy;
  }

  private void sleep(int leastMillis, int mostMillis) {
    Uninterruptibles.sleepUninterruptibly(
        Duration.ofMillis(random.nextInt(leastMillis, mostMillis)));
  }
}
