package dev.arkdb.bench.systems;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.arkdb.bench.load.Driver;
import io.etcd.jetcd.ByteSequence;
import io.etcd.jetcd.Client;
import io.etcd.jetcd.ClientBuilder;
import io.etcd.jetcd.KV;
import java.util.concurrent.CompletableFuture;

/** etcd's own Java client, which drives etcd and Ark alike. */
final class JetcdDriver implements Driver {
  private final Client client;
  private final KV store;

  JetcdDriver(ClientBuilder builder) {
    client = builder.build();
    store = client.getKVClient();
  }

  @Override
  public CompletableFuture<?> put(String key, byte[] value, boolean first) {
    return store.put(ByteSequence.from(key, UTF_8), ByteSequence.from(value));
  }

  @Override
  public CompletableFuture<byte[]> get(String key) {
    return store
        .get(ByteSequence.from(key, UTF_8))
        .thenApply(
            found ->
                found.getKvs().isEmpty()
                    ? new byte[0]
                    : found.getKvs().get(0).getValue().getBytes());
  }

  @Override
  public void close() {
    client.close();
  }
}
