package dev.arkdb.daemon.server.connections;

import io.grpc.KnownLength;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerMethodDefinition;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.netty.shaded.io.netty.handler.codec.http2.Http2Stream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A call that has taken the {@link Shortcut}. To its handler it is a gRPC call like any other. */
final class ShortCall<Q, A> extends ServerCall<Q, A> {
  private static final Logger LOG = LoggerFactory.getLogger(ShortCall.class);

  private static final class Wire extends ByteArrayInputStream implements KnownLength {
    Wire(byte[] bytes) {
      super(bytes);
    }
  }

  private final MethodDescriptor<Q, A> method;
  private final ServerCallHandler<Q, A> handler;
  private final Http2Stream stream;
  private final ShortAnswers answers;
  private ServerCall.Listener<Q> listener = new ServerCall.Listener<>() {};
  private byte @Nullable [] response;
  private boolean closed;
  private boolean cancelled;

  ShortCall(ServerMethodDefinition<Q, A> served, Http2Stream stream, ShortAnswers answers) {
    method = served.getMethodDescriptor();
    handler = served.getServerCallHandler();
    this.stream = stream;
    this.answers = answers;
  }

  void run(Metadata headers, byte[] request) {
    Q parsed;
    try {
      parsed = method.parseRequest(new Wire(request));
    } catch (StatusRuntimeException e) {
      close(
          e.getStatus().getCode() == Status.Code.INVALID_ARGUMENT
              ? e.getStatus()
              : Status.INVALID_ARGUMENT.withDescription("The message is not valid protobuf."),
          new Metadata());
      return;
    }
    try {
      listener = handler.startCall(this, headers);
      listener.onMessage(parsed);
      listener.onHalfClose();
    } catch (RuntimeException e) {
      LOG.error("A call of {} failed in an unforeseen way.", method.getFullMethodName(), e);
      close(Status.UNKNOWN, new Metadata());
    }
  }

  /** The client has reset it, or the connection has ended, unless it was answered first. */
  void streamClosed() {
    if (!closed) {
      closed = true;
      cancelled = true;
      listener.onCancel();
    }
  }

  /** Its answer has left, or never will. */
  void finished() {
    listener.onComplete();
  }

  @Override
  public void request(int messages) {
    // The one request is there already.
  }

  @Override
  public void sendHeaders(Metadata headers) {
    // They leave with the first bytes of the response.
  }

  @Override
  public void sendMessage(A message) {
    try (InputStream wire = method.streamResponse(message)) {
      response = wire.readNBytes(wire.available());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close(Status status, Metadata trailers) {
    if (!closed) {
      closed = true;
      answers.add(this, stream, response, status, trailers);
      response = null;
    }
  }

  @Override
  public boolean isCancelled() {
    return cancelled;
  }

  @Override
  public MethodDescriptor<Q, A> getMethodDescriptor() {
    return method;
  }
}
