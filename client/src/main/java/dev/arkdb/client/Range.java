package dev.arkdb.client;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.ScanRequest;

/** The keys that a scan covers. Keys are ordered as unsigned bytes. Immutable. */
public final class Range {
  public static final Range ALL = new Range(ScanRequest.getDefaultInstance());

  private final ScanRequest request;

  private Range(ScanRequest request) {
    this.request = request;
  }

  public static Range prefix(String prefix) {
    return prefix(ByteString.copyFromUtf8(prefix));
  }

  public static Range prefix(ByteString prefix) {
    return new Range(ScanRequest.newBuilder().setPrefix(prefix).build());
  }

  /** Only this key and later ones. */
  public Range from(String key) {
    return from(ByteString.copyFromUtf8(key));
  }

  public Range from(ByteString key) {
    return new Range(request.toBuilder().setStart(key).build());
  }

  /** Only keys before this one. */
  public Range before(String key) {
    return before(ByteString.copyFromUtf8(key));
  }

  public Range before(ByteString key) {
    return new Range(request.toBuilder().setEnd(key).build());
  }

  /** At most this many items in a page. A page never has more than 1,000, or much over 1 MiB. */
  public Range pageSize(int items) {
    if (items < 1) {
      throw new IllegalArgumentException("A page holds at least one item, not " + items + ".");
    }
    return new Range(request.toBuilder().setLimit(items).build());
  }

  ScanRequest.Builder toRequest() {
    return request.toBuilder();
  }
}
