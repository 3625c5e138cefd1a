package dev.arkdb.daemon.log;

/** A key, its value, and the write that last set it. The key includes the collection's name. */
public record Row(Bytes key, Bytes value, Gtid version) {
  public int weight() {
    return 64 + key.size() + value.size();
  }
}
