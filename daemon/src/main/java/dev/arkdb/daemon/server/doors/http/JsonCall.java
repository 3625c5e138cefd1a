package dev.arkdb.daemon.server.doors.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.primitives.Longs;
import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors;
import com.google.protobuf.util.JsonFormat;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.server.admission.UnsentBytes;
import dev.arkdb.daemon.server.connections.HttpExchange;
import dev.arkdb.daemon.server.connections.IncomingCall;
import dev.arkdb.daemon.server.connections.PieceWriter;
import dev.arkdb.daemon.server.connections.RawStream;
import dev.arkdb.daemon.server.connections.WaitingRoom;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import io.grpc.Context;
import io.grpc.Deadline;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerInterceptor;
import io.grpc.ServerMethodDefinition;
import io.grpc.Status;
import io.grpc.StatusException;
import io.grpc.StatusRuntimeException;
import io.grpc.netty.shaded.io.netty.buffer.ByteBuf;
import io.grpc.netty.shaded.io.netty.channel.ChannelFuture;
import io.grpc.protobuf.ProtoMethodDescriptorSupplier;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * A request with JSON in its body. To its handler it is a gRPC call like any other. As in gRPC, the
 * handler hears of nothing from within a call of its own.
 */
final class JsonCall<Q, A> extends ServerCall<Q, A>
    implements HttpExchange.Listener, WaitingRoom.Guest, PieceWriter {
  /** The largest request on a stream is a watch with two keys. */
  private static final int MAX_STREAMED_BYTES = 256 << 10;

  private static final int READY_BELOW = 2 << 10;

  private final ServerMethodDefinition<Q, A> served;
  private final Descriptors.MethodDescriptor shape;
  private final HttpExchange http;
  private final ProtocolThread thread;
  private final boolean isNative;
  private final JsonRequests requests;
  private final JsonResponses responses;
  private final WaitingRoom.Place place;
  private final @Nullable Deadline deadline;
  private final int maxBytes;

  /** That of the one request, or -1 if it is not known. */
  private final long length;

  private ServerCall.Listener<Q> listener = new ServerCall.Listener<>() {};
  private @Nullable Future<?> expiry;
  private String onlyResponse = "";
  private int wanted;
  private long unsent;
  private boolean bodyEnded;
  private boolean allTaken;
  private boolean begun;
  private boolean closed;
  private boolean cancelled;

  JsonCall(
      ServerMethodDefinition<Q, A> served,
      HttpExchange http,
      WaitingRoom room,
      ProtocolThread thread) {
    this.served = served;
    this.http = http;
    this.thread = thread;
    shape =
        ((ProtoMethodDescriptorSupplier)
                requireNonNull(getMethodDescriptor().getSchemaDescriptor()))
            .getMethodDescriptor();
    isNative = http.target().startsWith(JsonPaths.NATIVE);
    maxBytes = shape.isClientStreaming() ? MAX_STREAMED_BYTES : Channels.MAX_MESSAGE_BYTES;
    // etcd ignores unknown fields. For Ark's own API, a misspelt condition must not go unnoticed.
    var parser = isNative ? JsonFormat.parser() : JsonFormat.parser().ignoringUnknownFields();
    requests = new JsonRequests(shape.getInputType(), parser, maxBytes);
    responses = new JsonResponses(shape.getOutputType(), shape.isServerStreaming());
    place = room.new Place(http.connection(), this);
    deadline = IncomingCall.deadline(http.header("grpc-timeout"));
    Long declared = Longs.tryParse(Objects.toString(http.header("content-length"), ""));
    length = declared == null || shape.isClientStreaming() ? -1 : declared;
  }

  void start(ServerInterceptor interceptor) {
    var incoming = IncomingCall.outsideGrpc(http.connection(), this);
    incoming.show(http.header("grpc-metadata-token"), http.header("authorization"), deadline);
    var headers = new Metadata();
    if ("true".equals(http.header("grpc-metadata-hasleader"))) {
      headers.put(IncomingCall.HAS_LEADER, "true");
    }
    // The native API keeps to its deadline by itself, and tells what became of the call.
    if (deadline != null && (!isNative || shape.isServerStreaming())) {
      expiry = deadline.runOnExpiration(() -> abort(Status.DEADLINE_EXCEEDED, null), thread.loop());
    }
    incoming
        .filterContext(Context.ROOT)
        .run(
            () ->
                listener = interceptor.interceptCall(this, headers, served.getServerCallHandler()));
  }

  @Override
  public void body(ByteBuf bytes, boolean last) {
    if (!closed && !allTaken) {
      requests.add(bytes);
      bodyEnded = last;
      enter();
    }
  }

  @Override
  public void request(int messages) {
    wanted += messages;
    thread.loop().execute(this::enter);
  }

  @Override
  public void enter() {
    try {
      while (!closed && !allTaken && takeNext()) {
        wanted--;
      }
      if (!closed && !allTaken && (requests.held() > 0 || !shape.isClientStreaming())) {
        place.holds(requests.held());
      }
    } catch (StatusException | StatusRuntimeException e) {
      abort(Status.fromThrowable(e), null);
    }
  }

  /** Returns whether it gave the handler a request. */
  private boolean takeNext() throws StatusException {
    boolean many = shape.isClientStreaming();
    requests.checkSize(many ? 0 : Math.max(length, requests.held()));
    boolean whole = requests.hasWhole();
    if (many && !whole && bodyEnded) {
      end();
      return false;
    } else if (wanted == 0) {
      return false;
    } else if (many ? !whole : !bodyEnded) {
      boolean small = requests.held() < WaitingRoom.FREE_BYTES;
      int expected = length >= 0 ? (int) length : small ? WaitingRoom.FREE_BYTES : maxBytes;
      if (expected <= WaitingRoom.FREE_BYTES || getsRoom(expected)) {
        http.allow(expected);
      }
      return false;
    } else if (!place.fits(requests.held()) && !getsRoom(requests.held())) {
      return false;
    }
    Q request = getMethodDescriptor().parseRequest(requests.take().newInput());
    place.leave();
    listener.onMessage(request);
    if (!many) {
      end();
    }
    return true;
  }

  private boolean getsRoom(int size) {
    return place.hasAsked()
        ? place.hasRoom()
        : place.ask(size, IncomingCall.millisToWait(deadline, isNative));
  }

  /** A call with one request runs only now, so a body that is wrong after it changes nothing. */
  private void end() throws StatusException {
    requests.checkEnd();
    allTaken = true;
    place.leave();
    listener.onHalfClose();
  }

  @Override
  public void turnAway(Failure failure) {
    abort(Failures.toException(failure).getStatus(), failure);
  }

  private void abort(Status status, @Nullable Failure failure) {
    if (!closed) {
      answer(status, failure);
      cancel();
    }
  }

  @Override
  public void closed() {
    if (!closed) {
      stop();
      cancel();
    }
  }

  private void cancel() {
    cancelled = true;
    thread.loop().execute(() -> listener.onCancel());
  }

  private void stop() {
    closed = true;
    place.leave();
    if (expiry != null) {
      expiry.cancel(false);
    }
  }

  @Override
  public void sendHeaders(Metadata headers) {
    // They leave with the first bytes, since an error before those has a status of its own.
  }

  @Override
  public void sendMessage(A message) {
    ByteString bytes;
    try (InputStream wire = getMethodDescriptor().streamResponse(message)) {
      bytes = ByteString.readFrom(wire);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    String json = responses.add(RawStream.prefix(bytes.size()).concat(bytes).toByteArray());
    if (!shape.isServerStreaming()) {
      onlyResponse = json;
    } else if (!closed) {
      // The handler's account has been charged for the protobuf.
      send(json, false, http.connection().changes, bytes.size());
    }
  }

  @Override
  public CompletableFuture<Void> write(ByteString bytes, UnsentBytes.Account account) {
    if (closed) {
      return CompletableFuture.failedFuture(Status.CANCELLED.asException());
    }
    return PieceWriter.outcomeOf(
        send(responses.add(bytes.toByteArray()), false, account, 0), thread);
  }

  @Override
  public void close(Status status, Metadata trailers) {
    if (!closed) {
      answer(status, trailers.get(Failures.TRAILER));
    }
  }

  private void answer(Status status, @Nullable Failure failure) {
    stop();
    if (!status.isOk() && begun && (responses.isMidMessage() || !shape.isServerStreaming())) {
      http.breakOff();
      thread.loop().execute(this::complete);
      return;
    }
    String last = onlyResponse;
    onlyResponse = "";
    if (!status.isOk()) {
      String error = JsonErrors.body(status, isNative ? failure : null);
      last = shape.isServerStreaming() ? "{\"error\":" + error + "}\n" : error + "\n";
    }
    if (!begun) {
      begun = true;
      http.respond(JsonErrors.httpStatus(status), JsonDoor.headersOf(JsonDoor.JSON, last));
    }
    // That account too has been charged for the protobuf, which is at most three quarters of this.
    send(last, true, http.connection().caller().answers, last.length() / 2)
        .addListener(sent -> thread.loop().execute(this::complete));
  }

  private void complete() {
    if (!cancelled) {
      listener.onComplete();
    }
  }

  private ChannelFuture send(String json, boolean last, UnsentBytes.Account account, int paid) {
    if (!begun) {
      begun = true;
      http.respond(200, Map.of("content-type", JsonDoor.JSON));
    }
    byte[] bytes = json.getBytes(UTF_8);
    int size = bytes.length;
    int charge = Math.max(0, size - paid);
    unsent += size;
    account.add(charge);
    return http.send(bytes, last)
        .addListener(done -> thread.loop().execute(() -> sent(size, account, charge)));
  }

  private void sent(int size, UnsentBytes.Account account, int charge) {
    boolean wasReady = isReady();
    unsent -= size;
    if (account.release(charge)) {
      thread.wake();
    }
    if (!wasReady && isReady()) {
      listener.onReady();
    }
  }

  @Override
  public boolean isReady() {
    return !closed && unsent < READY_BELOW;
  }

  @Override
  public boolean isCancelled() {
    return cancelled;
  }

  @Override
  public @Nullable String getAuthority() {
    return http.header("host");
  }

  @Override
  public MethodDescriptor<Q, A> getMethodDescriptor() {
    return served.getMethodDescriptor();
  }
}
