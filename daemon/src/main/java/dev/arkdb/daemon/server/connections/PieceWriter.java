package dev.arkdb.daemon.server.connections;

import com.google.protobuf.ByteString;
import dev.arkdb.daemon.server.admission.UnsentBytes;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import io.grpc.Status;
import io.grpc.netty.shaded.io.netty.channel.ChannelFuture;
import java.util.concurrent.CompletableFuture;

/** Sends a call's responses in pieces, as fast as their reader takes them. */
public interface PieceWriter {
  /**
   * Sends more of the messages, each of which begins with {@link RawStream#prefix}. A piece ends
   * after a field, or after the length of a message. They follow all that the call has been given,
   * which must include its headers. The future completes, as a later event, once the socket has
   * taken them.
   */
  CompletableFuture<Void> write(ByteString bytes, UnsentBytes.Account account);

  /** The future for bytes that have been given to a socket. */
  static CompletableFuture<Void> outcomeOf(ChannelFuture sent, ProtocolThread thread) {
    var written = new CompletableFuture<Void>();
    sent.addListener(
        result ->
            thread.execute(
                () -> {
                  if (result.isSuccess()) {
                    written.complete(null);
                  } else {
                    written.completeExceptionally(Status.CANCELLED.asException());
                  }
                }));
    return written;
  }
}
