package dev.arkdb.daemon.server.connections;

import com.google.protobuf.ByteString;
import dev.arkdb.daemon.server.admission.UnsentBytes;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import io.grpc.netty.shaded.io.netty.buffer.Unpooled;
import io.grpc.netty.shaded.io.netty.channel.ChannelHandlerContext;
import io.grpc.netty.shaded.io.netty.channel.ChannelPromise;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Stream;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;

/**
 * The HTTP/2 stream below a gRPC call. gRPC sends only messages that are whole in memory. Here one
 * of any size leaves in pieces, as fast as its reader takes them.
 */
public final class RawStream implements PieceWriter {
  private final ChannelHandlerContext context;
  private final Http2ConnectionHandler http2;
  private final ProtocolThread thread;
  private final int id;

  RawStream(ChannelHandlerContext context, int id, ProtocolThread thread) {
    this.id = id;
    this.context = context;
    this.thread = thread;
    http2 = (Http2ConnectionHandler) context.handler();
  }

  /** What comes before an uncompressed message of this size. */
  public static ByteString prefix(int size) {
    return ByteString.copyFrom(ByteBuffer.allocate(5).putInt(1, size));
  }

  @Override
  public CompletableFuture<Void> write(ByteString bytes, UnsentBytes.Account account) {
    int size = bytes.size();
    account.add(size);
    ChannelPromise promise = context.newPromise();
    promise.addListener(result -> thread.execute(() -> account.release(size)));
    // gRPC writes its queue in a task of this loop, and that task is ahead of this one.
    thread.execute(() -> send(bytes, promise));
    return PieceWriter.outcomeOf(promise, thread);
  }

  private void send(ByteString bytes, ChannelPromise promise) {
    Http2Stream stream = http2.connection().stream(id);
    if (stream == null || stream.isTrailersSent() || stream.isResetSent()) {
      promise.cancel(false);
      return;
    }
    if (!stream.isHeadersSent()) {
      // A call that has taken the shortcut holds them back.
      http2
          .encoder()
          .writeHeaders(
              context, id, ShortAnswers.responseHeaders(), 0, false, context.newPromise());
    }
    http2
        .encoder()
        .writeData(context, id, Unpooled.wrappedBuffer(bytes.toByteArray()), 0, false, promise);
    context.channel().flush();
  }
}
