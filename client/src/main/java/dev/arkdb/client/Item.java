package dev.arkdb.client;

import com.google.protobuf.ByteString;

/** A key, its value, and the version of the write that set it. */
public record Item(ByteString key, ByteString value, Version version) {
  static Item of(dev.arkdb.api.v1.Item item) {
    return new Item(item.getKey(), item.getValue(), Version.of(item.getVersion()));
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
