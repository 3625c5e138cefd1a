package dev.arkdb.e2e.etcd;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Channels;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.etcd.wire.KVGrpc;
import dev.arkdb.etcd.wire.LeaseGrpc;
import dev.arkdb.etcd.wire.PutRequest;
import dev.arkdb.etcd.wire.RangeRequest;
import dev.arkdb.etcd.wire.RangeResponse;
import dev.arkdb.etcd.wire.WatchCreateRequest;
import dev.arkdb.etcd.wire.WatchGrpc;
import dev.arkdb.etcd.wire.WatchProgressRequest;
import dev.arkdb.etcd.wire.WatchRequest;
import dev.arkdb.etcd.wire.WatchResponse;
import io.grpc.ClientInterceptor;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.stub.ClientCallStreamObserver;
import io.grpc.stub.ClientResponseObserver;
import io.grpc.stub.MetadataUtils;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** Plain calls of etcd's protocol to one member, with no client's retries in between. */
final class EtcdCalls implements AutoCloseable {
  private final ManagedChannel channel;

  /** A stream of watches. It takes a response only when a test asks for one. */
  static final class Watching implements ClientResponseObserver<WatchRequest, WatchResponse> {
    final CompletableFuture<Status> ended = new CompletableFuture<>();
    private final BlockingQueue<WatchResponse> responses = new LinkedBlockingQueue<>();
    private ClientCallStreamObserver<WatchRequest> requests;

    @Override
    public void beforeStart(ClientCallStreamObserver<WatchRequest> stream) {
      requests = stream;
      stream.disableAutoRequestWithInitial(0);
    }

    void create(WatchCreateRequest.Builder watch) {
      requests.onNext(WatchRequest.newBuilder().setCreateRequest(watch).build());
    }

    void askForProgress() {
      requests.onNext(
          WatchRequest.newBuilder()
              .setProgressRequest(WatchProgressRequest.getDefaultInstance())
              .build());
    }

    WatchResponse next() throws InterruptedException {
      requests.request(1);
      WatchResponse response = responses.poll(LocalSet.PATIENCE.toSeconds(), TimeUnit.SECONDS);
      assertThat(response).as("a response, on a stream that is %s", ended).isNotNull();
      return response;
    }

    @Override
    public void onNext(WatchResponse response) {
      responses.add(response);
    }

    @Override
    public void onError(Throwable error) {
      ended.complete(Status.fromThrowable(error));
    }

    @Override
    public void onCompleted() {
      ended.complete(Status.OK);
    }
  }

  EtcdCalls(String address) {
    channel = Channels.open(Address.parse(address), null);
  }

  static ByteString text(String text) {
    return ByteString.copyFromUtf8(text);
  }

  static ByteString noise(int size, long seed) {
    var bytes = new byte[size];
    new Random(seed).nextBytes(bytes);
    return ByteString.copyFrom(bytes);
  }

  static PutRequest.Builder putting(String key, ByteString value) {
    return PutRequest.newBuilder().setKey(text(key)).setValue(value);
  }

  /** The keys that begin with this, which ends with a slash. */
  static RangeRequest.Builder under(String prefix) {
    return RangeRequest.newBuilder().setKey(text(prefix)).setRangeEnd(endOf(prefix));
  }

  static WatchCreateRequest.Builder watchUnder(String prefix) {
    return WatchCreateRequest.newBuilder().setKey(text(prefix)).setRangeEnd(endOf(prefix));
  }

  static ByteString endOf(String prefix) {
    return text(prefix.replaceFirst("/$", "0"));
  }

  KVGrpc.KVBlockingStub kv() {
    return KVGrpc.newBlockingStub(channel)
        .withMaxInboundMessageSize(Integer.MAX_VALUE)
        .withDeadlineAfter(5, TimeUnit.MINUTES);
  }

  LeaseGrpc.LeaseBlockingStub leases() {
    return LeaseGrpc.newBlockingStub(channel).withDeadlineAfter(5, TimeUnit.MINUTES);
  }

  /** Returns the revision. */
  long put(String key, String value) {
    return kv().put(putting(key, text(value)).build()).getHeader().getRevision();
  }

  RangeResponse get(String key) {
    return kv().range(RangeRequest.newBuilder().setKey(text(key)).build());
  }

  Watching watch(boolean needsLeader) {
    var watching = new Watching();
    WatchGrpc.newStub(channel)
        .withMaxInboundMessageSize(Integer.MAX_VALUE)
        .withInterceptors(leader(needsLeader))
        .watch(watching);
    return watching;
  }

  static ClientInterceptor leader(boolean needed) {
    var headers = new Metadata();
    headers.put(
        Metadata.Key.of("hasleader", Metadata.ASCII_STRING_MARSHALLER), String.valueOf(needed));
    return MetadataUtils.newAttachHeadersInterceptor(headers);
  }

  @Override
  public void close() {
    channel.shutdownNow();
  }
}
