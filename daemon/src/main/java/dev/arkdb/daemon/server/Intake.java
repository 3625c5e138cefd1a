package dev.arkdb.daemon.server;

import dev.arkdb.daemon.wire.PeerGrpc;
import io.grpc.Grpc;
import io.grpc.Metadata;
import io.grpc.ServerStreamTracer;
import io.grpc.Status;
import io.grpc.netty.shaded.io.netty.channel.Channel;
import io.grpc.netty.shaded.io.netty.channel.ChannelHandlerContext;
import io.grpc.netty.shaded.io.netty.channel.ChannelInboundHandlerAdapter;
import io.grpc.netty.shaded.io.netty.channel.ChannelOutboundHandlerAdapter;
import java.net.SocketAddress;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Bounds connections, and the memory of messages that are still arriving. gRPC gathers a whole
 * message before anyone can refuse it, so a thousand large ones at once would exhaust memory. Here
 * a connection needs a turn to go on with a large message; until then its socket is not read, and
 * TCP slows the sender. Members' own streams never wait.
 */
final class Intake extends ServerStreamTracer.Factory {
  /** Above the limit on clients, so that members and administrators can still connect. */
  private static final int MAX_CONNECTIONS = 4_608;

  private static final int LARGE_BYTES = 16 << 10;
  private static final int TURN_BYTES = 2 << 20;
  private static final long MAX_SILENT_TURN = TimeUnit.SECONDS.toNanos(10);

  private static final class Reader {
    final Channel channel;
    long partialBytes;
    long progressAt;

    Reader(Channel channel) {
      this.channel = channel;
    }
  }

  private final ProtocolThread thread;
  private final Budget budget;
  private final Map<SocketAddress, Reader> readers = new HashMap<>();
  private final Set<Reader> reading = new LinkedHashSet<>();
  private final Set<Reader> waiting = new LinkedHashSet<>();

  Intake(ProtocolThread thread, Budget budget) {
    this.thread = thread;
    this.budget = budget;
  }

  /** For the listening channel's pipeline, where each message is an accepted connection. */
  ChannelInboundHandlerAdapter acceptor() {
    return new ChannelInboundHandlerAdapter() {
      @Override
      public void channelRead(ChannelHandlerContext context, Object accepted) {
        var channel = (Channel) accepted;
        if (readers.size() >= MAX_CONNECTIONS) {
          channel.unsafe().closeForcibly();
          return;
        }
        var reader = new Reader(channel);
        SocketAddress remote = channel.remoteAddress();
        readers.put(remote, reader);
        channel.pipeline().addFirst(gate(reader));
        channel
            .closeFuture()
            .addListener(
                closed -> {
                  readers.remove(remote, reader);
                  reading.remove(reader);
                  waiting.remove(reader);
                });
        context.fireChannelRead(channel);
      }
    };
  }

  /** Netty's HTTP/2 handler asks for more after every read, even when auto-read is off. */
  private ChannelOutboundHandlerAdapter gate(Reader reader) {
    return new ChannelOutboundHandlerAdapter() {
      @Override
      public void read(ChannelHandlerContext context) {
        if (!waiting.contains(reader)) {
          context.read();
        }
      }
    };
  }

  boolean isHoldingBack() {
    return !waiting.isEmpty();
  }

  @Override
  public ServerStreamTracer newServerStreamTracer(String method, Metadata headers) {
    return method.startsWith(PeerGrpc.SERVICE_NAME) ? new ServerStreamTracer() {} : new Meter();
  }

  void hangUp(@Nullable SocketAddress remote) {
    Reader reader = readers.get(remote);
    if (reader != null) {
      // Closing through the pipeline would wait for the unsent answers to leave.
      thread.execute(() -> reader.channel.pipeline().firstContext().close());
    }
  }

  void flush() {
    while (!waiting.isEmpty() && hasRoom()) {
      Reader next = waiting.iterator().next();
      waiting.remove(next);
      reading.add(next);
      next.progressAt = thread.now();
      next.channel.config().setAutoRead(true);
    }
  }

  /** A sender that stops in mid-message must not keep its turn. */
  void tick() {
    long now = thread.now();
    reading.stream()
        .filter(reader -> now - reader.progressAt > MAX_SILENT_TURN)
        .toList()
        .forEach(reader -> reader.channel.close());
  }

  private boolean hasRoom() {
    return budget.hasRoomToRead(
        reading.stream().mapToLong(reader -> Math.max(TURN_BYTES, reader.partialBytes)).sum());
  }

  private void measure(Reader reader, long change) {
    reader.partialBytes += change;
    if (reader.partialBytes < LARGE_BYTES) {
      reading.remove(reader);
      if (waiting.remove(reader)) {
        reader.channel.config().setAutoRead(true);
      }
    } else if (reading.contains(reader) || (waiting.isEmpty() && hasRoom())) {
      reading.add(reader);
      reader.progressAt = thread.now();
    } else if (reader.channel.isOpen() && waiting.add(reader)) {
      reader.channel.config().setAutoRead(false);
    }
  }

  /** Counts the bytes of one call's unfinished message. */
  private final class Meter extends ServerStreamTracer {
    private @Nullable Reader reader;
    private long partial;

    @Override
    public void serverCallStarted(ServerCallInfo<?, ?> call) {
      reader = readers.get(call.getAttributes().get(Grpc.TRANSPORT_ATTR_REMOTE_ADDR));
    }

    @Override
    public void inboundWireSize(long bytes) {
      if (reader != null) {
        partial += bytes;
        measure(reader, bytes);
      }
    }

    @Override
    public void inboundMessageRead(int number, long wireBytes, long uncompressedBytes) {
      finish();
    }

    @Override
    public void streamClosed(Status status) {
      finish();
    }

    private void finish() {
      if (reader != null && partial > 0) {
        measure(reader, -partial);
        partial = 0;
      }
    }
  }
}
