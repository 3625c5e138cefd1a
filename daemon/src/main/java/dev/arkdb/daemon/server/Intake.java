package dev.arkdb.daemon.server;

import dev.arkdb.client.transport.Handshakes;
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
final class Intake {
  /** Above the limit on clients, so that members and administrators can still connect. */
  private static final int MAX_CONNECTIONS = 4_608;

  /** A connection keeps its last read until the next, so those of a crowd must be small. */
  private static final int FEW_CONNECTIONS = 128;

  /** One remote port can be connected to several of this machine's addresses. */
  private record Ends(@Nullable SocketAddress local, @Nullable SocketAddress remote) {}

  private final ProtocolThread thread;
  private final Budget budget;
  private final boolean secure;
  private final Unsent answers;
  private final Unsent changes;
  private final ReadingTime time;
  private final PartialMessages partials;
  private final Map<Ends, Inlet> inlets = new HashMap<>();

  Intake(ProtocolThread thread, Budget budget, boolean secure) {
    this.thread = thread;
    this.budget = budget;
    answers = new Unsent(budget.limit(), thread::now);
    changes = new Unsent(budget.limit(), thread::now);
    this.secure = secure;
    partials = new PartialMessages(thread, budget);
    time = new ReadingTime(thread, this::mayReadMuch);
  }

  private boolean mayReadMuch(Inlet inlet) {
    return (inlets.size() <= FEW_CONNECTIONS || inlet.bringsAdmittedCalls())
        && partials.mayReadMuch(inlet);
  }

  /** For the listening channel's pipeline, where each message is an accepted connection. */
  ChannelInboundHandlerAdapter acceptor() {
    return new ChannelInboundHandlerAdapter() {
      @Override
      public void channelRead(ChannelHandlerContext context, Object accepted) {
        var channel = (Channel) accepted;
        if (inlets.size() < MAX_CONNECTIONS) {
          accept(channel);
          context.fireChannelRead(channel);
        } else {
          channel.unsafe().closeForcibly();
        }
      }
    };
  }

  private void accept(Channel channel) {
    var inlet = new Inlet(channel, thread, answers, changes, budget.limit());
    var ends = new Ends(channel.localAddress(), channel.remoteAddress());
    inlets.put(ends, inlet);
    channel.config().setRecvByteBufAllocator(time.allowanceOf(inlet));
    channel.pipeline().addFirst(inlet);
    if (secure) {
      Handshakes.moveAfterwards(channel, thread.loop());
    }
    channel.closeFuture().addListener(closed -> thread.execute(() -> inlets.remove(ends, inlet)));
  }

  @Nullable Inlet inletOf(Attributes call) {
    return inlets.get(
        new Ends(
            call.get(Grpc.TRANSPORT_ATTR_LOCAL_ADDR), call.get(Grpc.TRANSPORT_ATTR_REMOTE_ADDR)));
  }

  PartialMessages partials() {
    return partials;
  }

  long bytesHeld() {
    return partials.total() + answers.total() + changes.total();
  }

  /** Ends a turn. Returns whether connections wait for nothing but the next. */
  boolean flush() {
    partials.flush();
    return time.endTurn();
  }

  void sweep() {
    partials.hangUpOnSilent(inlets.values());
    answers.evictStuck();
    changes.evictStuck();
  }
}
