package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.admission.UnsentBytes;
import dev.arkdb.daemon.server.connections.CallerInterceptor;
import dev.arkdb.daemon.server.connections.InboundConnection;
import dev.arkdb.daemon.server.connections.IncomingCall;
import dev.arkdb.daemon.server.connections.RawStream;
import dev.arkdb.daemon.server.connections.ResponseStream;
import dev.arkdb.daemon.server.connections.Shortcuts;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.Status;
import io.grpc.StatusException;
import io.grpc.stub.StreamObserver;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One gRPC call of etcd's protocol: who makes it, the memory that it holds, and its responses. */
final class Exchange {
  private static final Logger LOG = LoggerFactory.getLogger(Exchange.class);

  /** etcd has no such limit. The member's budget bounds what these calls hold. */
  private static final int CALLS_AT_ONCE = 1_000;

  /** An answer above this is read twice, for its size and for its bytes, and never held whole. */
  private static final int HELD_ANSWER = 4 << 20;

  private static final Status OVER_TWO_GIB =
      Status.RESOURCE_EXHAUSTED.withDescription(
          "The response would have over 2 GiB, which no gRPC message holds. Read with a limit, or"
              + " with RangeStream.");

  /** What is known of a call from its headers on. */
  record Start(
      ServerCall<?, ByteString> call,
      Caller caller,
      InboundConnection connection,
      RawStream raw,
      boolean wantsLeader) {
    static Start of(ServerCall<?, ByteString> call, Metadata headers) {
      InboundConnection connection = IncomingCall.current().connection();
      connection.allowCalls(CALLS_AT_ONCE);
      return new Start(
          call,
          CallerInterceptor.caller(),
          connection,
          connection.startingStream(),
          "true".equals(headers.get(Shortcuts.HAS_LEADER)));
    }
  }

  final Backend backend;
  final Start start;
  final NativeCalls calls;
  final UnsentBytes.Account account;
  final ResponseStream<ByteString> responses;
  private @Nullable Request share;
  private boolean headersSent;

  Exchange(
      Backend backend,
      Start start,
      StreamObserver<ByteString> stream,
      UnsentBytes.Account account) {
    this.backend = backend;
    this.start = start;
    this.account = account;
    responses = new ResponseStream<>(stream, backend.thread, account, ByteString::size);
    calls = new NativeCalls(backend, start.caller(), responses::isClosed);
  }

  boolean isOver() {
    return responses.isClosed();
  }

  /** Charges the caller for memory if there is ample room. Its next native call needs some too. */
  boolean keeps(long bytes) {
    share = share == null ? calls.share() : share;
    boolean room = backend.budget.fits(start.caller(), 2 * bytes);
    if (room) {
      share.hold(share.weight() + bytes);
    }
    return room;
  }

  boolean keepsAnswer(long bytes) {
    return (share == null ? 0 : share.weight()) + bytes <= HELD_ANSWER && keeps(bytes);
  }

  void letGo(long bytes) {
    if (share != null) {
      share.hold(share.weight() - bytes);
    }
  }

  /** Sends a small response at once. A stream whose first response leaves otherwise cannot. */
  void send(MessageLite response) {
    headersSent = true;
    responses.send(response.toByteString());
  }

  /** Completes when the socket has taken the response. Nothing else may be sent meanwhile. */
  CompletableFuture<Void> sendSlowly(Body response) {
    EtcdError.unless(!isOver(), Status.CANCELLED);
    EtcdError.unless(response.size() <= Integer.MAX_VALUE, OVER_TWO_GIB);
    if (!headersSent) {
      headersSent = true;
      start.call().sendHeaders(new Metadata());
    }
    Body framed = Body.of(RawStream.prefix((int) response.size())).plus(response);
    return Loops.each(
        framed.parts(), part -> part.writeTo(bytes -> start.raw().write(bytes, account)));
  }

  /** Ends the call with its one response. */
  void reply(CompletableFuture<Body> response) {
    finish(
        response.thenCompose(
            body -> {
              ByteString whole = body.held();
              if (whole == null) {
                return sendSlowly(body);
              }
              responses.completeWith(whole);
              return Loops.DONE;
            }));
  }

  /** Ends the call when the work is over. */
  void finish(CompletableFuture<Void> work) {
    work.whenComplete(
        (done, error) -> {
          letGoOfAll();
          if (error == null) {
            responses.complete();
          } else {
            fail(error);
          }
        });
  }

  void letGoOfAll() {
    letGo(share == null ? 0 : share.weight());
  }

  void fail(Throwable error) {
    Throwable cause = EtcdError.causeOf(error);
    if (cause instanceof EtcdError known) {
      fail(known.status);
    } else if (cause instanceof StatusException broken) {
      fail(broken.getStatus());
    } else {
      LOG.error("A call of etcd's protocol failed in an unforeseen way.", cause);
      fail(
          Status.INTERNAL.withDescription(
              "Ark failed in an unforeseen way. See the member's log."));
    }
  }

  void fail(Status status) {
    responses.fail(status.asRuntimeException());
  }
}
