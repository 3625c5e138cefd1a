package dev.arkdb.bench.systems;

import static com.google.protobuf.ByteString.copyFrom;
import static com.google.protobuf.ByteString.copyFromUtf8;

import dev.arkdb.client.transport.Address;
import io.etcd.jetcd.api.KVGrpc;
import io.etcd.jetcd.api.PutRequest;
import io.etcd.jetcd.api.RangeRequest;
import io.etcd.jetcd.api.TxnRequest;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** etcd's Put, Txn and Range. */
final class EtcdUnaryDriver extends UnaryDriver {
  EtcdUnaryDriver(Address member, Setup setup) {
    super(member, setup);
  }

  @Override
  public CompletableFuture<?> put(String key, byte[] value, boolean first) {
    return call(KVGrpc.getPutMethod(), request(key, value));
  }

  @Override
  public CompletableFuture<?> putAll(Map<String, byte[]> values) {
    var transaction = TxnRequest.newBuilder();
    values.forEach(
        (key, value) -> transaction.addSuccessBuilder().setRequestPut(request(key, value)));
    return call(KVGrpc.getTxnMethod(), transaction.build());
  }

  @Override
  public CompletableFuture<byte[]> get(String key) {
    return call(
            KVGrpc.getRangeMethod(), RangeRequest.newBuilder().setKey(copyFromUtf8(key)).build())
        .thenApply(
            found ->
                found.getKvsCount() == 0 ? new byte[0] : found.getKvs(0).getValue().toByteArray());
  }

  private static PutRequest request(String key, byte[] value) {
    return PutRequest.newBuilder().setKey(copyFromUtf8(key)).setValue(copyFrom(value)).build();
  }
}
