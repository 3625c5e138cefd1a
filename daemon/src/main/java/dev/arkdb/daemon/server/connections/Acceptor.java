package dev.arkdb.daemon.server.connections;

import static java.util.Objects.requireNonNull;

import dev.arkdb.client.transport.Handshakes;
import dev.arkdb.daemon.server.admission.MemoryBudget;
import dev.arkdb.daemon.server.admission.UnsentBytes;
import dev.arkdb.daemon.server.admission.WriteOffers;
import dev.arkdb.daemon.server.health.Metrics;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import dev.arkdb.daemon.storage.disk.Descriptors;
import io.grpc.Attributes;
import io.grpc.Grpc;
import io.grpc.netty.shaded.io.netty.channel.Channel;
import io.grpc.netty.shaded.io.netty.channel.ChannelHandlerContext;
import io.grpc.netty.shaded.io.netty.channel.ChannelInboundHandlerAdapter;
import java.net.SocketAddress;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Accepts connections, and gives each its accounts and its bounds on reading. */
public final class Acceptor {
  /** A connection keeps its last read until the next, so those of a crowd must be small. */
  private static final int FEW_CONNECTIONS = 128;

  /** One remote port can be connected to several of this machine's addresses. */
  private record Ends(@Nullable SocketAddress local, @Nullable SocketAddress remote) {}

  private final ProtocolThread thread;
  private final MemoryBudget budget;
  private final boolean secure;
  private final UnsentBytes answers;
  private final UnsentBytes changes;
  private final Shortcuts shortcuts;
  private final ReadingTime time;
  private final PartialMessages partials;
  private final Map<Ends, InboundConnection> connections = new HashMap<>();
  private final ConnectionLimit limit =
      new ConnectionLimit(connections.values(), Descriptors.OF_THIS_PROCESS.connections());

  private final WaitingRoom room;
  private HttpExchange.@Nullable Door httpDoor;

  public Acceptor(
      ProtocolThread thread,
      MemoryBudget budget,
      WriteOffers offers,
      Metrics metrics,
      boolean secure) {
    room = new WaitingRoom(thread, budget, offers, metrics);
    this.thread = thread;
    this.budget = budget;
    answers = new UnsentBytes(budget.limit(), thread::now);
    changes = new UnsentBytes(budget.limit(), thread::now);
    this.secure = secure;
    shortcuts = new Shortcuts(thread, metrics);
    partials = new PartialMessages(thread, budget);
    time = new ReadingTime(thread, this::mayReadMuch);
  }

  private boolean mayReadMuch(InboundConnection connection) {
    return (connections.size() <= FEW_CONNECTIONS || connection.bringsAdmittedCalls())
        && partials.mayReadMuch(connection);
  }

  /** For the listening channel's pipeline, where each message is an accepted connection. */
  public ChannelInboundHandlerAdapter handler() {
    return new ChannelInboundHandlerAdapter() {
      @Override
      public void channelRead(ChannelHandlerContext context, Object accepted) {
        var channel = (Channel) accepted;
        if (limit.makeRoom(thread.now())) {
          accept(channel);
          context.fireChannelRead(channel);
        } else {
          channel.unsafe().closeForcibly();
        }
      }
    };
  }

  private void accept(Channel channel) {
    var connection = new InboundConnection(channel, thread, answers, changes, budget.limit(), this);
    var ends = new Ends(channel.localAddress(), channel.remoteAddress());
    connections.put(ends, connection);
    channel.config().setRecvByteBufAllocator(time.allowanceOf(connection));
    channel.pipeline().addFirst(connection);
    if (secure) {
      Handshakes.moveAfterwards(channel, thread.loop());
    }
    channel
        .closeFuture()
        .addListener(closed -> thread.execute(() -> connections.remove(ends, connection)));
  }

  @Nullable InboundConnection connectionOf(Attributes call) {
    return connections.get(
        new Ends(
            call.get(Grpc.TRANSPORT_ATTR_LOCAL_ADDR), call.get(Grpc.TRANSPORT_ATTR_REMOTE_ADDR)));
  }

  public Shortcuts shortcuts() {
    return shortcuts;
  }

  /** Call it before the port opens. */
  public void serveHttpWith(HttpExchange.Door door) {
    httpDoor = door;
  }

  HttpExchange.Door httpDoor() {
    return requireNonNull(httpDoor);
  }

  public WaitingRoom room() {
    return room;
  }

  public int connections() {
    return connections.size();
  }

  ConnectionLimit limit() {
    return limit;
  }

  PartialMessages partials() {
    return partials;
  }

  public long bytesHeld() {
    return room.total() + partials.total() + answers.total() + changes.total();
  }

  /** Ends a turn. Returns whether connections wait for nothing but the next. */
  public boolean flush() {
    shortcuts.flush();
    partials.flush();
    return time.endTurn();
  }

  public void sweep() {
    room.sweep();
    partials.hangUpOnSilent(connections.values());
    answers.evictStuck();
    changes.evictStuck();
  }
}
