package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
import dev.arkdb.daemon.data.rights.Need;
import dev.arkdb.daemon.server.connections.BoundedParsing;
import dev.arkdb.daemon.server.connections.IncomingCall;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCallHandler;
import io.grpc.ServerMethodDefinition;
import io.grpc.ServerServiceDefinition;
import io.grpc.ServiceDescriptor;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntConsumer;

/** Makes a gRPC service of handlers that run on the protocol thread and answer in bytes. */
final class Binder {

  static final MethodDescriptor.Marshaller<ByteString> BYTES =
      new MethodDescriptor.Marshaller<>() {
        @Override
        public InputStream stream(ByteString message) {
          return new ByteArrayInputStream(message.toByteArray());
        }

        @Override
        public ByteString parse(InputStream wire) {
          try {
            return ByteString.readFrom(wire);
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        }
      };

  /** A stream in both directions. It is given only as many requests as it has asked for. */
  interface Dialogue<Q> {
    void take(Q request);

    /** The client will send no more. */
    default void hearEnd() {}

    /** The call has ended, or is ready for more responses. */
    void changed();
  }

  private final EtcdDoor door;
  private final ServiceDescriptor service;
  private final List<ServerMethodDefinition<?, ?>> methods = new ArrayList<>();

  Binder(EtcdDoor door, ServiceDescriptor service) {
    this.door = door;
    this.service = service;
  }

  /** A call whose response is small. */
  <Q> Binder unary(
      MethodDescriptor<Q, ?> method,
      BiFunction<Exchange, Q, CompletableFuture<? extends MessageLite.Builder>> handler) {
    return single(
        method,
        method.getType(),
        (call, request) ->
            handler.apply(call, request).thenApply(Body::of).thenCompose(call::reply));
  }

  /** The same, for a caller whom the set need not know. */
  <Q> Binder open(
      MethodDescriptor<Q, ?> method,
      BiFunction<Exchange, Q, CompletableFuture<? extends MessageLite.Builder>> handler) {
    return unchecked(
        method,
        method.getType(),
        (call, request) ->
            handler.apply(call, request).thenApply(Body::of).thenCompose(call::reply));
  }

  /** A call whose response may leave in pieces. gRPC permits that only to a stream. */
  <Q> Binder large(
      MethodDescriptor<Q, ?> method, BiFunction<Exchange, Q, CompletableFuture<Body>> handler) {
    return single(
        method,
        MethodDescriptor.MethodType.SERVER_STREAMING,
        (call, request) -> handler.apply(call, request).thenCompose(call::reply));
  }

  <Q> Binder streaming(
      MethodDescriptor<Q, ?> method, BiFunction<Exchange, Q, CompletableFuture<?>> handler) {
    return single(method, method.getType(), handler);
  }

  private <Q> Binder single(
      MethodDescriptor<Q, ?> method,
      MethodDescriptor.MethodType type,
      BiFunction<Exchange, Q, CompletableFuture<?>> handler) {
    return unchecked(
        method,
        type,
        (call, request) ->
            call.data.session.has(Need.KNOWN)
                ? handler.apply(call, request)
                : call.data
                    .session
                    .require(Need.KNOWN)
                    .thenCompose(known -> handler.apply(call, request)));
  }

  private <Q> Binder unchecked(
      MethodDescriptor<Q, ?> method,
      MethodDescriptor.MethodType type,
      BiFunction<Exchange, Q, CompletableFuture<?>> handler) {
    return add(
        method,
        type,
        start ->
            ServerCalls.asyncServerStreamingCall(
                (request, stream) -> {
                  var exchange = new Exchange(door, start, stream, false);
                  begin(
                      exchange,
                      () -> handler.apply(exchange, request).whenComplete(exchange::finish));
                }));
  }

  /** The dialogue is given the means to ask for so many more requests. */
  <Q> Binder dialogue(
      MethodDescriptor<Q, ?> method, BiFunction<Exchange, IntConsumer, Dialogue<Q>> opener) {
    return add(
        method,
        method.getType(),
        start -> ServerCalls.asyncBidiStreamingCall(stream -> converse(start, stream, opener)));
  }

  private <Q> StreamObserver<Q> converse(
      Exchange.Start start,
      StreamObserver<ByteString> stream,
      BiFunction<Exchange, IntConsumer, Dialogue<Q>> opener) {
    var flow = (ServerCallStreamObserver<ByteString>) stream;
    flow.disableAutoRequest();
    var exchange = new Exchange(door, start, stream, true);
    Dialogue<Q> dialogue = opener.apply(exchange, flow::request);
    begin(
        exchange,
        () -> {
          door.keepOpen(exchange, dialogue::changed);
          dialogue.changed();
        });
    return new StreamObserver<>() {
      @Override
      public void onNext(Q request) {
        door.thread.execute(() -> dialogue.take(request));
      }

      @Override
      public void onError(Throwable error) {
        // The response stream hears of it too.
      }

      @Override
      public void onCompleted() {
        door.thread.execute(dialogue::hearEnd);
      }
    };
  }

  /** A fault in the door ends its call, and not the member. */
  private void begin(Exchange exchange, Runnable work) {
    door.thread.handle(
        () -> {
          try {
            EtcdError.unless(!exchange.wantsLeader || !door.isLeaderless(1), EtcdError.NO_LEADER);
            work.run();
          } catch (RuntimeException e) {
            exchange.finish(null, e);
          }
        });
  }

  private <Q> Binder add(
      MethodDescriptor<Q, ?> method,
      MethodDescriptor.MethodType type,
      Function<Exchange.Start, ServerCallHandler<Q, ByteString>> handler) {
    ServerCallHandler<Q, ByteString> starting =
        (call, headers) ->
            handler
                .apply(new Exchange.Start(call, headers, IncomingCall.current().pieces()))
                .startCall(call, headers);
    MethodDescriptor<Q, ByteString> served =
        method.toBuilder(method.getRequestMarshaller(), BYTES).setType(type).build();
    methods.add(BoundedParsing.bound(ServerMethodDefinition.create(served, starting)));
    return this;
  }

  ServerServiceDefinition build() {
    return BoundedParsing.service(service, methods);
  }
}
