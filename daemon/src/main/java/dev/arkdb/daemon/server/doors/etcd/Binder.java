package dev.arkdb.daemon.server.doors.etcd;

import com.google.protobuf.ByteString;
import com.google.protobuf.MessageLite;
import dev.arkdb.client.transport.KeyLimits;
import dev.arkdb.daemon.server.connections.BoundedParsing;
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
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntConsumer;

/** Makes a gRPC service of handlers that run on the protocol thread and answer in bytes. */
final class Binder {
  /** etcd's default for a request. */
  private static final int MAX_REQUEST_BYTES = KeyLimits.ETCD.value();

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
    void hearEnd();

    /** The call has ended, or is ready for more responses. */
    void changed();
  }

  /** Begins a dialogue, which asks for requests by their number. */
  interface Opener<Q> {
    Dialogue<Q> open(Exchange exchange, IntConsumer ask);
  }

  private final Backend backend;
  private final LastingCalls lasting;
  private final ServiceDescriptor service;
  private final List<ServerMethodDefinition<?, ?>> methods = new ArrayList<>();

  Binder(Backend backend, LastingCalls lasting, ServiceDescriptor service) {
    this.backend = backend;
    this.lasting = lasting;
    this.service = service;
  }

  /** A call whose response is small. */
  <Q extends MessageLite> Binder unary(
      MethodDescriptor<Q, ?> method, BiFunction<Exchange, Q, CompletableFuture<Body>> handler) {
    return single(
        method,
        method.getType(),
        (exchange, request) -> exchange.reply(handler.apply(exchange, request)));
  }

  /** A call whose response may leave in pieces. gRPC permits that only to a stream. */
  <Q extends MessageLite> Binder large(
      MethodDescriptor<Q, ?> method, BiFunction<Exchange, Q, CompletableFuture<Body>> handler) {
    return single(
        method,
        MethodDescriptor.MethodType.SERVER_STREAMING,
        (exchange, request) -> exchange.reply(handler.apply(exchange, request)));
  }

  <Q extends MessageLite> Binder streaming(
      MethodDescriptor<Q, ?> method, BiFunction<Exchange, Q, CompletableFuture<Void>> handler) {
    return single(
        method,
        method.getType(),
        (exchange, request) -> exchange.finish(handler.apply(exchange, request)));
  }

  private <Q extends MessageLite> Binder single(
      MethodDescriptor<Q, ?> method,
      MethodDescriptor.MethodType type,
      BiConsumer<Exchange, Q> handler) {
    return add(
        method,
        type,
        start ->
            ServerCalls.asyncServerStreamingCall(
                (request, stream) -> {
                  var exchange = new Exchange(backend, start, stream, start.caller().answers);
                  backend.thread.handle(
                      () -> begin(exchange, () -> handler.accept(exchange, request)));
                }));
  }

  /** Refuses a request that would be logged, if etcd would. */
  static void checkSize(MessageLite request) {
    EtcdError.unless(request.getSerializedSize() <= MAX_REQUEST_BYTES, EtcdError.TOO_LARGE);
  }

  <Q> Binder dialogue(MethodDescriptor<Q, ?> method, Opener<Q> opener) {
    return add(
        method,
        method.getType(),
        start -> ServerCalls.asyncBidiStreamingCall(stream -> converse(start, stream, opener)));
  }

  private <Q> StreamObserver<Q> converse(
      Exchange.Start start, StreamObserver<ByteString> stream, Opener<Q> opener) {
    var flow = (ServerCallStreamObserver<ByteString>) stream;
    flow.disableAutoRequest();
    var exchange = new Exchange(backend, start, stream, start.connection().changes);
    Dialogue<Q> dialogue = opener.open(exchange, flow::request);
    backend.thread.handle(
        () ->
            begin(
                exchange,
                () -> {
                  lasting.add(exchange, dialogue::changed);
                  dialogue.changed();
                }));
    return new StreamObserver<>() {
      @Override
      public void onNext(Q request) {
        backend.thread.execute(() -> dialogue.take(request));
      }

      @Override
      public void onError(Throwable error) {
        // The response stream hears of it too.
      }

      @Override
      public void onCompleted() {
        backend.thread.execute(dialogue::hearEnd);
      }
    };
  }

  /** A fault in the adapter ends its call, and not the member. */
  private void begin(Exchange exchange, Runnable work) {
    try {
      EtcdError.unless(
          !exchange.start.wantsLeader() || !backend.isLeaderless(1), EtcdError.NO_LEADER);
      work.run();
    } catch (RuntimeException e) {
      exchange.letGoOfAll();
      exchange.fail(e);
    }
  }

  private <Q> Binder add(
      MethodDescriptor<Q, ?> method,
      MethodDescriptor.MethodType type,
      Function<Exchange.Start, ServerCallHandler<Q, ByteString>> handler) {
    MethodDescriptor<Q, ByteString> served =
        method.toBuilder(method.getRequestMarshaller(), BYTES).setType(type).build();
    methods.add(
        BoundedParsing.bound(
            ServerMethodDefinition.create(
                served,
                (call, headers) ->
                    handler.apply(Exchange.Start.of(call, headers)).startCall(call, headers))));
    return this;
  }

  ServerServiceDefinition build() {
    return BoundedParsing.service(service, methods);
  }
}
