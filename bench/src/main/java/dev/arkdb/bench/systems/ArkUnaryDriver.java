package dev.arkdb.bench.systems;

import static com.google.protobuf.ByteString.copyFrom;
import static com.google.protobuf.ByteString.copyFromUtf8;

import dev.arkdb.api.v1.GetRequest;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.PutRequest;
import dev.arkdb.api.v1.WriteRequest;
import dev.arkdb.client.transport.Address;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** Ark's Put, Write and Get. */
final class ArkUnaryDriver extends UnaryDriver {
  private static final String COLLECTION = "bench";

  ArkUnaryDriver(Address member, Setup setup) {
    super(member, setup);
  }

  @Override
  public CompletableFuture<?> put(String key, byte[] value, boolean first) {
    var put = PutRequest.newBuilder().setCollection(COLLECTION).setKey(copyFromUtf8(key));
    return call(KeyValueGrpc.getPutMethod(), put.setValue(copyFrom(value)).build());
  }

  @Override
  public CompletableFuture<?> putAll(Map<String, byte[]> values) {
    var write = WriteRequest.newBuilder();
    values.forEach(
        (key, value) ->
            write
                .addOperationsBuilder()
                .setCollection(COLLECTION)
                .setKey(copyFromUtf8(key))
                .setPut(copyFrom(value)));
    return call(KeyValueGrpc.getWriteMethod(), write.build());
  }

  @Override
  public CompletableFuture<byte[]> get(String key) {
    var get = GetRequest.newBuilder().setCollection(COLLECTION).setKey(copyFromUtf8(key));
    return call(KeyValueGrpc.getGetMethod(), get.build())
        .thenApply(found -> found.getItem().getValue().toByteArray());
  }
}
