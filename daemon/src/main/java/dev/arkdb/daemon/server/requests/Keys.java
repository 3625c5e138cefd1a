package dev.arkdb.daemon.server.requests;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.KeyRange;
import dev.arkdb.client.transport.KeyLimits;
import dev.arkdb.daemon.data.rows.Limits;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.RowPage;
import org.jspecify.annotations.Nullable;

/** A stored key is the collection's name, a zero byte, and the user's key. */
public final class Keys {
  private static final ByteString ETCD = ByteString.copyFromUtf8(KeyLimits.ETCD_COLLECTION);
  private static final int MAX_COLLECTION_BYTES = 128;

  private Keys() {}

  static KeyLimits limits(ByteString collection) {
    return collection.equals(ETCD) ? KeyLimits.ETCD : KeyLimits.USUAL;
  }

  public static Bytes of(ByteString collection, ByteString key) throws InvalidRequest {
    int most = limits(collection).key();
    if (key.isEmpty() || key.size() > most) {
      throw new InvalidRequest(
          "A key has 1 to " + most + " bytes, but this one has " + key.size() + ".");
    }
    return bound(collection, key);
  }

  /** A prefix, or an end of a range. It may be empty, and a page's start may be one byte over. */
  public static Bytes bound(ByteString collection, ByteString key) throws InvalidRequest {
    int length = collection.size();
    if (length == 0 || length > MAX_COLLECTION_BYTES) {
      throw new InvalidRequest(
          "A collection's name has 1 to "
              + MAX_COLLECTION_BYTES
              + " bytes, but this one has "
              + length
              + ".");
    }
    int most = limits(collection).key();
    if (key.size() > most + 1) {
      throw new InvalidRequest(
          "A prefix, start or end is no longer than a key: " + most + " bytes.");
    }
    var stored = new byte[length + 1 + key.size()];
    collection.copyTo(stored, 0);
    key.copyTo(stored, length + 1);
    for (int index = 0; index < length; index++) {
      if ((stored[index] >= 0 && stored[index] < ' ') || stored[index] == 0x7f) {
        throw new InvalidRequest(
            "A collection's name cannot hold control characters, such as a tab or a line break.");
      }
    }
    return Bytes.wrap(stored);
  }

  public static Bytes name(ByteString collection) throws InvalidRequest {
    return StoredKeys.collection(bound(collection, ByteString.EMPTY));
  }

  /** The end is null if there is none. */
  public static Span span(
      ByteString collection, ByteString prefix, ByteString start, @Nullable ByteString end)
      throws InvalidRequest {
    Span span = Span.prefixed(bound(collection, prefix)).notBelow(bound(collection, start));
    return end == null ? span : span.below(bound(collection, end));
  }

  public static Span span(ByteString collection, KeyRange range) throws InvalidRequest {
    return span(
        collection, range.getPrefix(), range.getStart(), range.hasEnd() ? range.getEnd() : null);
  }

  public static RowPage.Range page(Span span, boolean reverse, int limit) {
    int items = limit <= 0 ? Limits.PAGE_ITEMS : Math.min(limit, Limits.PAGE_ITEMS);
    return new RowPage.Range(span, reverse, items, Limits.PAGE_BYTES);
  }
}
