package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.consensus.messages.Envelope;
import dev.arkdb.daemon.consensus.messages.Greeting;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** Carries messages, and loses, delays, repeats, reorders or holds them as told. */
public final class Network {
  /** A message on its way. */
  public record Packet(Host from, Host to, Envelope envelope) {
    public Message message() {
      return envelope.message();
    }
  }

  /** Data that waits for a slow path, or is crossing it. */
  private static final class Transfer {
    final Packet packet;
    final int life;
    long weightLeft;

    Transfer(Packet packet) {
      this.packet = packet;
      life = packet.from().life();
      weightLeft = weight(packet.message());
    }
  }

  /** One direction between two hosts. */
  public static final class Path {
    public boolean cut;
    public double loss;
    public double repeats;
    public double lateness;
    public long delay = Timeline.MILLISECOND / 2;

    /** The weight of entries and rows that it carries in a second, or 0 for no limit. */
    public long bandwidth;

    private final ArrayDeque<Transfer> transfers = new ArrayDeque<>();
    private long lastArrival;

    boolean isSending() {
      return !transfers.isEmpty();
    }

    void mend() {
      cut = false;
      loss = 0;
      repeats = 0;
      lateness = 0;
      delay = Math.min(delay, 40 * Timeline.MILLISECOND);
    }
  }

  /** What a link keeps in flight: the length of a piece, and the most that others wait for data. */
  private static final long PIECE_TIME = World.TIMEOUT.toNanos() / 8;

  /** The longest that a late or repeated message is under way. */
  static final long LATEST = Timeline.MILLISECOND << 12;

  /** Sees every packet that is sent, and takes those for which it returns true. */
  public final List<Predicate<Packet>> filters = new ArrayList<>();

  private final World world;
  private final Map<Host, Map<Host, Path>> paths = new HashMap<>();

  Network(World world) {
    this.world = world;
  }

  public Path path(Host from, Host to) {
    return paths
        .computeIfAbsent(from, key -> new HashMap<>())
        .computeIfAbsent(to, key -> new Path());
  }

  public void cut(Host a, Host b, boolean cut) {
    path(a, b).cut = cut;
    path(b, a).cut = cut;
  }

  public void isolate(Host host, boolean cut) {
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
    boolean takesTime = path.isSending() || (path.bandwidth > 0 && weight(envelope.message()) > 0);
    if (envelope.message() instanceof Message.Data && takesTime) {
      path.transfers.add(new Transfer(packet));
      if (path.transfers.size() == 1) {
        transmit(path);
      }
    } else {
      carry(path, packet);
    }
  }

  /** Sends one piece of the first transfer. A cut, or the sender's death, loses all that waits. */
  private void transmit(Path path) {
    Transfer transfer = path.transfers.getFirst();
    long time = path.bandwidth == 0 ? 0 : transfer.weightLeft * Timeline.SECOND / path.bandwidth;
    boolean last = time <= PIECE_TIME;
    transfer.weightLeft -= path.bandwidth * PIECE_TIME / Timeline.SECOND;
    world.time.after(
        Math.min(time, PIECE_TIME),
        () -> {
          Packet packet = transfer.packet;
          if (path.cut || packet.from().life() != transfer.life) {
            path.transfers.clear();
            return;
          }
          carry(path, last ? path.transfers.removeFirst().packet : piece(packet));
          if (path.isSending()) {
            transmit(path);
          } else {
            packet.from().handle(() -> {});
          }
        });
  }

  private static Packet piece(Packet of) {
    Envelope whole = of.envelope();
    return new Packet(
        of.from(),
        of.to(),
        new Envelope(
            whole.setId(),
            whole.from(),
            whole.fromAddress(),
            whole.process(),
            whole.advertised(),
            whole.firstCount(),
            whole.count(),
            whole.to(),
            new Message.Piece()));
  }

  private static long weight(Message message) {
    if (message instanceof Message.SnapshotPart part) {
      return part.entries().stream().mapToLong(Entry::weight).sum()
          + part.rows().stream().mapToLong(Row::weight).sum();
    }
    return message instanceof Message.Batch batch
        ? batch.entries().stream().mapToLong(Entry::weight).sum()
        : 0;
  }

  /** Gives every path between the hosts a bandwidth. */
  public void limit(long bandwidth) {
    world.hosts.forEach(from -> world.hosts.forEach(to -> path(from, to).bandwidth = bandwidth));
  }

  void widenTo(long bandwidth) {
    for (Host from : world.hosts) {
      for (Host to : world.hosts) {
        Path path = path(from, to);
        path.bandwidth = path.bandwidth == 0 ? 0 : Math.max(path.bandwidth, bandwidth);
      }
    }
  }

  private void carry(Path path, Packet packet) {
    if (path.cut || chance(path.loss)) {
      return;
    }
    long now = world.time.now();
    long queued = path.isSending() ? world.random.nextLong(PIECE_TIME) : 0;
    path.lastArrival =
        Math.max(
            path.lastArrival, now + queued + path.delay / 2 + world.random.nextLong(path.delay));
    world.time.after(
        chance(path.lateness) ? late() : path.lastArrival - now, () -> deliver(packet));
    if (chance(path.repeats)) {
      world.time.after(late(), () -> deliver(packet));
    }
  }

  public void deliver(Packet packet) {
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
  public void disconnect(Host told, Host gone) {
    told.handle(
        () -> {
          told.replica.disconnected(gone.name);
          told.replica.disconnected(gone.name + World.ALIAS);
        });
  }

  /** From a millisecond to four seconds, with each order of magnitude as likely as the next. */
  private long late() {
    return world.random.nextLong(LATEST >> (12 - world.random.nextInt(13)));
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
