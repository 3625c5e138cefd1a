package dev.arkdb.daemon.storage.disk;

import java.nio.ByteBuffer;

/** A length as both protobuf and RocksDB store it: seven bits to a byte, the lowest first. */
public final class Varint {
  private Varint() {}

  public static ByteBuffer put(int length, ByteBuffer into) {
    int rest = length;
    for (; rest >= 0x80; rest >>>= 7) {
      into.put((byte) (rest | 0x80));
    }
    return into.put((byte) rest);
  }
}
