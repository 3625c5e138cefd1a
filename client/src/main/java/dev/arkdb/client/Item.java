package dev.arkdb.client;

import com.google.protobuf.ByteString;

/**
 * A key, its value, and the version of the write that set it. The last three numbers are 0 unless
 * the collection has history.
 *
 * @param lease the lease with which the key ends, or 0
 * @param revision the revision that last set it
 * @param created the revision since which it has existed
 * @param writes how often it has been set since
 */
public record Item(
    ByteString key,
    ByteString value,
    Version version,
    long lease,
    long revision,
    long created,
    long writes) {
  public Item(ByteString key, ByteString value, Version version) {
    this(key, value, version, 0, 0, 0, 0);
  }

  static Item of(dev.arkdb.api.v1.Item item) {
    return new Item(
        item.getKey(),
        item.getValue(),
        Version.of(item.getVersion()),
        item.getLease(),
        item.getRevision(),
        item.getCreated(),
        item.getWrites());
  }

  /** The key, read as UTF-8. */
  public String keyText() {
    return key.toStringUtf8();
  }

  /** The value, read as UTF-8. */
  public String text() {
    return value.toStringUtf8();
  }
}
