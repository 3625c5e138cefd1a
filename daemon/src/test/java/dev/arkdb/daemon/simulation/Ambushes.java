package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.consensus.Effects;
import dev.arkdb.daemon.consensus.Message;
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
    onElection.add(
        winner -> {
          world.time.after(random.nextLong(Timeline.SECOND / 4), speak);
          if (random.nextBoolean() && !stopped) {
            world.time.after(
                random.nextLong(Timeline.SECOND),
                hold(packet -> packet.from().equals(winner), random.nextBoolean()));
            world.time.after(40 * Timeline.MILLISECOND, () -> silence(List.of(winner)));
          }
        });
    world.time.after(Timeline.SECOND, speak);
    world.time.after(random.nextLong(Timeline.SECOND / 4, Timeline.SECOND), hear);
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
