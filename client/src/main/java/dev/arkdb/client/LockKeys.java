package dev.arkdb.client;

import static com.google.protobuf.ByteString.copyFromUtf8;

import java.util.HexFormat;

/** The keys of one lock. docs/using/locks.md describes them, for clients in other languages. */
record LockKeys(String name) {
  static final String COLLECTION = "ark.locks";

  /** Counts the places that all locks have given out. */
  static final String TICKETS = "\0";

  private static final int MAX_NAME_BYTES = 512;

  LockKeys {
    int size = copyFromUtf8(name).size();
    if (size == 0 || size > MAX_NAME_BYTES || name.indexOf(0) >= 0) {
      throw new IllegalArgumentException(
          "The name of a lock has 1 to " + MAX_NAME_BYTES + " bytes, and no zero byte.");
    }
  }

  /** Holds the token while the lock is held. */
  String holder() {
    return name;
  }

  /** Holds what an election's leader says of itself. */
  String announcement() {
    return name + "\0a";
  }

  /** A waiter's key. The order of their versions is the order of the queue. */
  String place(long lease) {
    return name + "\0q" + HexFormat.of().toHexDigits(lease);
  }

  Range queue() {
    return Range.prefix(name + "\0q").keysOnly();
  }
}
