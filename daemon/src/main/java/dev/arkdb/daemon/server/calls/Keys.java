package dev.arkdb.daemon.server.calls;

import com.google.protobuf.ByteString;
import dev.arkdb.daemon.log.Bytes;
import java.util.Arrays;

/** A stored key is the collection's name, a zero byte, and the user's key. */
public final class Keys {
  static final int MAX_KEY_BYTES = 1_024;
  private static final int MAX_COLLECTION_BYTES = 128;

  private Keys() {}

  static Bytes of(ByteString collection, ByteString key) throws InvalidRequest {
    if (key.isEmpty() || key.size() > MAX_KEY_BYTES) {
      throw new InvalidRequest(
          "A key has 1 to " + MAX_KEY_BYTES + " bytes, but this one has " + key.size() + ".");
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
    if (key.size() > MAX_KEY_BYTES + 1) {
      throw new InvalidRequest(
          "A prefix, start or end is no longer than a key: " + MAX_KEY_BYTES + " bytes.");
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

  /** The least key above all that begin with a prefix. Its zero byte ensures that there is one. */
  static Bytes endOf(Bytes prefix) {
    int length = prefix.size();
    while (prefix.array()[length - 1] == (byte) 0xff) {
      length--;
    }
    byte[] end = Arrays.copyOf(prefix.array(), length);
    end[length - 1]++;
    return Bytes.wrap(end);
  }

  /** The length of a stored key's collection, with its zero byte. */
  private static int collectionEnd(Bytes stored) {
    int length = 0;
    while (length < stored.size() - 1 && stored.array()[length] != 0) {
      length++;
    }
    return length + 1;
  }

  public static ByteString userKey(Bytes stored) {
    int start = collectionEnd(stored);
    return ByteString.copyFrom(stored.array(), start, stored.size() - start);
  }
}
