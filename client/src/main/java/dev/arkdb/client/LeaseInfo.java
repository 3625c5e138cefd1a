package dev.arkdb.client;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.LeasesResponse;
import java.time.Duration;
import java.util.List;

/**
 * A lease as the primary sees it.
 *
 * @param keys the keys that end with it. A list of all leases leaves them out.
 */
public record LeaseInfo(long id, Duration timeToLive, Duration remaining, List<Key> keys) {
  /** A key with its collection. */
  public record Key(String collection, ByteString key) {}

  static LeaseInfo of(LeasesResponse.Lease wire) {
    return new LeaseInfo(
        wire.getId(),
        Duration.ofMillis(wire.getTtlMillis()),
        Duration.ofMillis(wire.getRemainingMillis()),
        wire.getKeysList().stream()
            .map(key -> new Key(key.getCollection(), key.getKey()))
            .toList());
  }
}
