package dev.arkdb.daemon.log;

/** A key, its value, and the write that last set it. The key includes the collection's name. */
public record Row(Bytes key, Bytes value, Gtid version, Stamp stamp) {
  public Row(Bytes key, Bytes value, Gtid version) {
    this(key, value, version, Stamp.NONE);
  }

  public Row withValue(Bytes other) {
    return new Row(key, other, version, stamp);
  }

  public int weight() {
    return 64 + key.size() + value.size();
  }
}
