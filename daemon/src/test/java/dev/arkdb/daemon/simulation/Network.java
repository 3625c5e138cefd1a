package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.consensus.Envelope;
import dev.arkdb.daemon.consensus.Greeting;
import dev.arkdb.daemon.consensus.Message;
import dev.arkdb.daemon.consensus.log.Entry;
import dev.arkdb.daemon.consensus.log.Gtid;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** Carries messages, and loses, delays, repeats, reorders or holds them as told. */
final class Network {
  /** A message on its way. */
  record Packet(Host from, Host to, Envelope envelope) {
    Message message() {
      return envelope.message();
    }
  }

  /** One direction between two hosts. */
  static final class Path {
    boolean cut;
    double loss;
    double repeats;
    double lateness;
    long delay = Timeline.MILLISECOND / 2;
    private long lastArrival;

    void mend() {
      cut = false;
      loss = 0;
      repeats = 0;
      lateness = 0;
      delay = Math.min(delay, 40 * Timeline.MILLISECOND);
    }
  }

  /** Sees every packet that is sent, and takes those for which it returns true. */
  final List<Predicate<Packet>> filters = new ArrayList<>();

  private final World world;
  private final Map<Host, Map<Host, Path>> paths = new HashMap<>();

  Network(World world) {
    this.world = world;
  }

  Path path(Host from, Host to) {
    return paths
        .computeIfAbsent(from, key -> new HashMap<>())
        .computeIfAbsent(to, key -> new Path());
  }

  void cut(Host a, Host b, boolean cut) {
    path(a, b).cut = cut;
    path(b, a).cut = cut;
  }

  void isolate(Host host, boolean cut) {
    world.time.trace(host, cut ? "is cut off" : "is connected to all");
    world.hosts.forEach(other -> cut(host, other, cut));
  }

  void send(Host from, Host to, Envelope envelope) {
    var packet = new Packet(from, to, envelope);
    for (int index = 0; index < filters.size(); index++) {
      if (filters.get(index).test(packet)) {
        return;
      }
    }
    Path path = path(from, to);
    if (path.cut || chance(path.loss)) {
      return;
    }
    long now = world.time.now();
    path.lastArrival =
        Math.max(path.lastArrival, now + path.delay / 2 + world.random.nextLong(path.delay));
    world.time.after(
        chance(path.lateness) ? late() : path.lastArrival - now, () -> deliver(packet));
    if (chance(path.repeats)) {
      world.time.after(late(), () -> deliver(packet));
    }
  }

  void deliver(Packet packet) {
    Host to = packet.to();
    if (!to.isUp()) {
      if (!path(to, packet.from()).cut) {
        disconnect(packet.from(), to);
      }
      return;
    }
    to.handle(
        () -> {
          if (world.time.isTracing()) {
            world.time.trace(to, "<- " + packet.from() + " " + describe(packet.message()));
          }
          to.replica.receive(packet.envelope());
        });
  }

  /** A greeting needs both directions, and comes only over a connection whose ends still run. */
  void dial(Host from, String address) {
    Host to = world.host(address);
    Path out = path(from, to);
    Path back = path(to, from);
    if (out.cut || back.cut || chance(out.loss)) {
      return;
    }
    int life = from.life();
    world.time.after(
        Math.min(out.delay + back.delay, 4 * Timeline.SECOND),
        () -> {
          if (from.life() != life) {
            return;
          }
          if (!to.isUp()) {
            disconnect(from, to);
          } else if (!to.isPaused()) {
            Greeting greeting = to.replica.greeting();
            from.handle(() -> from.greeted(address, greeting));
          }
        });
  }

  /** Tells a host that its connection to another has closed. */
  void disconnect(Host told, Host gone) {
    told.handle(
        () -> {
          told.replica.disconnected(gone.name);
          told.replica.disconnected(gone.name + World.ALIAS);
        });
  }

  /** From a millisecond to four seconds, with each order of magnitude as likely as the next. */
  private long late() {
    return world.random.nextLong(Timeline.MILLISECOND << world.random.nextInt(13));
  }

  private boolean chance(double probability) {
    return probability > 0 && world.random.nextDouble() < probability;
  }

  private static String describe(Message message) {
    if (message instanceof Message.Batch batch) {
      List<Gtid> entries = batch.entries().stream().map(Entry::gtid).toList();
      return "Batch"
          + entries
          + " after "
          + batch.follows()
          + ", commit "
          + batch.commit()
          + ", "
          + batch.route();
    }
    return message.toString().replaceAll("(stamp|round|stream|request)=-?\\d{6,}(, )?", "");
  }
}
