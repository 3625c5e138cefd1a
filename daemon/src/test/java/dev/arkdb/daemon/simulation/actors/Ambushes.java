package dev.arkdb.daemon.simulation.actors;

import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.stored.LogState;
import dev.arkdb.daemon.simulation.Host;
import dev.arkdb.daemon.simulation.Network;
import dev.arkdb.daemon.simulation.Timeline;
import dev.arkdb.daemon.simulation.World;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Faults that choose among messages. Heartbeats end most dangerous states within moments, so a
 * network that treats all messages alike seldom lets two primaries, or a stale reply, do harm.
 */
final class Ambushes {
  private static final List<Class<?>> KINDS =
      List.of(
          Message.Heartbeat.class,
          Message.BallotRequest.class,
          Message.Ballot.class,
          Message.Pull.class,
          Message.Batch.class,
          Message.Mismatch.class,
          Message.SnapshotRequest.class,
          Message.SnapshotPart.class);

  private final World world;
  private final SplittableRandom random;
  private final Network network;
  private final Clients clients;
  private final Administrator administrator;
  private final List<Predicate<Network.Packet>> active = new ArrayList<>();
  private final List<Consumer<Host>> onElection = new ArrayList<>();
  private boolean stopped;

  Ambushes(World world, Clients clients, Administrator administrator) {
    this.world = world;
    this.random = world.random;
    this.network = world.network;
    this.clients = clients;
    this.administrator = administrator;
    world.listeners.add(
        (host, event) -> {
          if (event == Effects.Event.ELECTED) {
            onElection.forEach(action -> action.accept(host));
            onElection.clear();
          }
        });
  }

  void stop() {
    stopped = true;
    network.filters.removeAll(active);
  }

  /** Holds back some kinds of message to or from a host, and later drops or delivers them. */
  void censor(Host host, long span) {
    List<Class<?>> kinds = KINDS.stream().filter(kind -> random.nextInt(3) == 0).toList();
    boolean inbound = random.nextBoolean();
    world.time.trace(
        host,
        (inbound ? "gets no " : "sends no ") + kinds.stream().map(Class::getSimpleName).toList());
    Runnable end =
        hold(
            packet ->
                (inbound ? packet.to() : packet.from()).equals(host)
                    && kinds.contains(packet.message().getClass()),
            random.nextBoolean());
    world.time.after(span, end);
  }

  /** Has the others replace a primary that goes on working, and then lets it be heard again. */
  void depose(Host primary) {
    world.time.trace(primary, "is deposed behind its back");
    List<Host> loyal =
        world.hosts.stream()
            .filter(host -> host.equals(primary) || random.nextInt(5) == 0)
            .toList();
    Runnable speak =
        hold(packet -> loyal.contains(packet.from()) && !loyal.contains(packet.to()), true);
    Runnable hear =
        hold(
            packet ->
                loyal.contains(packet.to())
                    && !loyal.contains(packet.from())
                    && !isAnswer(packet.message()),
            false);
    // What it has already sent must arrive first, or that would prove it alive.
    world.time.after(40 * Timeline.MILLISECOND, () -> silence(loyal));
    for (int left = random.nextInt(5); left > 0; left--) {
      clients.act(primary);
      world.time.after(random.nextLong(Timeline.SECOND), () -> clients.act(primary));
    }
    for (int left = random.nextInt(4); left > 0; left--) {
      administrator.change(primary);
    }
    if (world.hosts.size() >= 5 && random.nextBoolean()) {
      cutOff(world.pick(world.hosts), random.nextLong(Timeline.SECOND / 2, 3 * Timeline.SECOND));
    }
    onElection.add(
        winner -> {
          world.time.after(random.nextLong(Timeline.SECOND / 4), speak);
          if (random.nextInt(3) == 0 && !stopped) {
            cutOff(winner, random.nextLong(4 * Timeline.SECOND));
          } else if (random.nextBoolean() && !stopped) {
            world.time.after(
                random.nextLong(Timeline.SECOND),
                hold(packet -> packet.from().equals(winner), random.nextBoolean()));
            world.time.after(40 * Timeline.MILLISECOND, () -> silence(List.of(winner)));
          }
        });
    world.time.after(Timeline.SECOND, speak);
    world.time.after(random.nextLong(Timeline.SECOND / 4, Timeline.SECOND), hear);
  }

  /**
   * From now on, may leave a member that is catching up across terms with only one on another
   * branch.
   */
  void strandLaggards() {
    Predicate<Network.Packet> filter =
        packet -> {
          if (packet.message() instanceof Message.Batch batch && !batch.entries().isEmpty()) {
            Gtid end = batch.entries().get(batch.entries().size() - 1).gtid();
            for (Host rival : world.hosts) {
              LogState log = rival.storage.log();
              if (end.term() < batch.commit().term()
                  && log.last().term() > end.term()
                  && !log.contains(end)) {
                strand(packet, rival);
              }
            }
          }
          return false;
        };
    active.add(filter);
    network.filters.add(filter);
  }

  private void strand(Network.Packet last, Host rival) {
    Host laggard = last.to();
    if (!network.path(last.from(), laggard).cut && !rival.equals(laggard)) {
      world.time.trace(laggard, "is stranded with " + rival);
      world.time.after(Timeline.MILLISECOND, () -> network.deliver(last));
      world.time.after(
          40 * Timeline.MILLISECOND,
          () -> world.hosts.forEach(gone -> network.disconnect(laggard, gone)));
      cutOff(laggard, Timeline.SECOND);
      network.cut(laggard, rival, false);
    }
  }

  private void cutOff(Host host, long span) {
    network.isolate(host, true);
    world.time.after(40 * Timeline.MILLISECOND, () -> silence(List.of(host)));
    world.time.after(
        span,
        () -> {
          if (!stopped) {
            network.isolate(host, false);
          }
        });
  }

  private void silence(List<Host> dead) {
    for (Host host : world.hosts) {
      if (!dead.contains(host)) {
        dead.forEach(other -> network.disconnect(host, other));
      }
    }
  }

  private static boolean isAnswer(Message message) {
    return message instanceof Message.Pull || message instanceof Message.Confirmed;
  }

  /** Takes the packets that match, until the result is run. */
  private Runnable hold(Predicate<Network.Packet> matches, boolean deliverLater) {
    var held = new ArrayDeque<Network.Packet>();
    Predicate<Network.Packet> filter = packet -> matches.test(packet) && held.add(packet);
    active.add(filter);
    network.filters.add(filter);
    return () -> {
      network.filters.remove(filter);
      while (deliverLater && !held.isEmpty()) {
        network.deliver(held.remove());
      }
    };
  }
}
