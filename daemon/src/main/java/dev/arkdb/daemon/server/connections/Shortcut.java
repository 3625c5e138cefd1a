package dev.arkdb.daemon.server.connections;

import io.grpc.Context;
import io.grpc.Deadline;
import io.grpc.Metadata;
import io.grpc.ServerMethodDefinition;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Headers;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Stream;
import io.grpc.netty.shaded.io.netty.util.AsciiString;
import org.jspecify.annotations.Nullable;

/**
 * Takes a connection's frequent calls straight from their HTTP/2 frames to their handlers. Going
 * through gRPC's streams would cost a primary more than the write itself, and a new member would
 * have all that code to compile. It gives 28% more writes with TLS (docs/internals/performance.md).
 */
final class Shortcut {
  private static final AsciiString TOKEN = AsciiString.cached(IncomingCall.TOKEN.name());
  private static final AsciiString AUTHORIZATION =
      AsciiString.cached(IncomingCall.AUTHORIZATION.name());
  private static final AsciiString HAS_LEADER = AsciiString.cached(IncomingCall.HAS_LEADER.name());

  private final Shortcuts shortcuts;
  private final InboundConnection connection;
  private final ShortAnswers answers;

  /** It stands for each call in turn. */
  private final IncomingCall incoming;

  private @Nullable Context callContext;

  Shortcut(Shortcuts shortcuts, InboundConnection connection, ShortAnswers answers) {
    this.shortcuts = shortcuts;
    this.connection = connection;
    this.answers = answers;
    incoming = IncomingCall.outsideGrpc(connection, null);
  }

  /** Null if the call is gRPC's, as the first is, by which a connection is let in. */
  @Nullable ShortCall<?, ?> callFor(Http2Stream stream, Http2Headers headers) {
    ServerMethodDefinition<?, ?> method =
        connection.hasCalled() ? shortcuts.find(headers.path()) : null;
    return method == null ? null : new ShortCall<>(method, stream, answers);
  }

  void run(
      ShortCall<?, ?> call, Http2Headers headers, @Nullable Deadline deadline, byte[] request) {
    if (callContext == null) {
      callContext =
          CallerInterceptor.with(incoming.filterContext(Context.ROOT), connection.caller());
    }
    incoming.show(headers.get(TOKEN), headers.get(AUTHORIZATION), deadline);
    var metadata = new Metadata();
    CharSequence hasLeader = headers.get(HAS_LEADER);
    if (hasLeader != null) {
      metadata.put(IncomingCall.HAS_LEADER, hasLeader.toString());
    }
    Context before = callContext.attach();
    try {
      call.run(metadata, request);
    } finally {
      callContext.detach(before);
    }
  }
}
