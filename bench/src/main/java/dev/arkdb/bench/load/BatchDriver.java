package dev.arkdb.bench.load;

import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** A client that can also write many keys in one call. */
public interface BatchDriver extends Driver {
  /** One durable write, which happens whole or not at all. */
  CompletableFuture<?> putAll(Map<String, byte[]> values);
}
