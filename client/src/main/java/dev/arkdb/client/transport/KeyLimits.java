package dev.arkdb.client.transport;

/** How many bytes a key and a value may have. */
public record KeyLimits(int key, int value) {
  /** The collection that holds the keys of etcd's protocol. */
  public static final String ETCD_COLLECTION = "etcd";

  public static final KeyLimits USUAL = new KeyLimits(1 << 10, (1 << 20) + (64 << 10));

  /** Programs that were written for etcd count on its request of 1.5 MiB. */
  public static final KeyLimits ETCD = new KeyLimits(64 << 10, 3 << 19);

  public static KeyLimits of(String collection) {
    return collection.equals(ETCD_COLLECTION) ? ETCD : USUAL;
  }
}
