package dev.arkdb.daemon.storage.collections;

import com.google.protobuf.CodedOutputStream;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.Update;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * Rows as RocksDB holds them. A row is stored under the byte 1 and its key, as its version, perhaps
 * its stamp, and then its value. The mark is under the byte 255, in the same column family, so that
 * every flush holds the mark of its last write.
 */
final class StoredRows {
  private static final byte ROW = 1;
  static final byte[] MARK = {(byte) 255};
  private static final int VERSION = 2 * Long.BYTES;
  private static final int STAMP = 4 * Long.BYTES;

  /** The bit of a stored term which says that a stamp follows the version. */
  private static final long STAMPED = Long.MIN_VALUE;

  /** The kinds of record in a write batch. RocksDB's own log stores them, so they cannot change. */
  private static final byte DELETE = 0;

  private static final byte PUT = 1;
  private static final byte DELETE_RANGE = 15;
  private static final int BATCH_HEADER = Long.BYTES + Integer.BYTES;

  private StoredRows() {}

  /**
   * A whole write batch as RocksDB serializes it. Adding the rows one by one would cost each a call
   * into native code, which takes a third as long as the insert.
   */
  static byte[] batch(List<Update> updates, Engine.Mark mark) {
    int size = BATCH_HEADER + 1 + field(MARK.length) + field(VERSION + Long.BYTES);
    for (Update update : updates) {
      Bytes value = update.value();
      Bytes end = update.end();
      size += 1 + field(1 + update.key().size());
      size += end != null ? field(1 + end.size()) : value == null ? 0 : field(size(update, value));
    }
    var bytes = new byte[size];
    // RocksDB writes a length as protobuf does.
    CodedOutputStream batch = CodedOutputStream.newInstance(bytes);
    try {
      batch.writeFixed64NoTag(0);
      batch.writeFixed32NoTag(updates.size() + 1);
      for (Update update : updates) {
        put(update, batch);
      }
      batch.write(PUT);
      batch.writeByteArrayNoTag(MARK);
      batch.writeUInt32NoTag(VERSION + Long.BYTES);
      putBigEndian(batch, mark.applied().term(), mark.applied().opid(), mark.deadBytes());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes;
  }

  private static void put(Update update, CodedOutputStream batch) throws IOException {
    Bytes value = update.value();
    Bytes end = update.end();
    batch.write(end != null ? DELETE_RANGE : value == null ? DELETE : PUT);
    putKey(update.key(), batch);
    if (end != null) {
      putKey(end, batch);
    } else if (value != null) {
      Stamp stamp = update.stamp();
      Gtid version = update.version();
      batch.writeUInt32NoTag(size(update, value));
      putBigEndian(batch, version.term() | (stamp.isNone() ? 0 : STAMPED), version.opid());
      if (!stamp.isNone()) {
        putBigEndian(batch, stamp.lease(), stamp.created(), stamp.revision(), stamp.writes());
      }
      batch.writeRawBytes(value.array());
    }
  }

  private static void putKey(Bytes key, CodedOutputStream batch) throws IOException {
    batch.writeUInt32NoTag(1 + key.size());
    batch.write(ROW);
    batch.writeRawBytes(key.array());
  }

  private static void putBigEndian(CodedOutputStream batch, long... numbers) throws IOException {
    for (long number : numbers) {
      batch.writeFixed64NoTag(Long.reverseBytes(number));
    }
  }

  private static int size(Update update, Bytes value) {
    return VERSION + (update.stamp().isNone() ? 0 : STAMP) + value.size();
  }

  /** The room for so many bytes, and for their number before them. */
  private static int field(int bytes) {
    return CodedOutputStream.computeUInt32SizeNoTag(bytes) + bytes;
  }

  static Engine.Mark mark(byte[] stored) {
    return new Engine.Mark(version(stored), ByteBuffer.wrap(stored).getLong(VERSION));
  }

  static byte[] storedKey(Bytes key) {
    return ByteBuffer.allocate(1 + key.size()).put(ROW).put(key.array()).array();
  }

  static Gtid version(byte[] stored) {
    ByteBuffer buffer = ByteBuffer.wrap(stored);
    return new Gtid(buffer.getLong() & ~STAMPED, buffer.getLong());
  }

  static Row row(Bytes key, byte[] stored) {
    ByteBuffer rest = ByteBuffer.wrap(stored).position(VERSION);
    Stamp stamp =
        (rest.getLong(0) & STAMPED) == 0
            ? Stamp.NONE
            : new Stamp(rest.getLong(), rest.getLong(), rest.getLong(), rest.getLong());
    return new Row(
        key, Bytes.wrap(stored).part(rest.position(), stored.length), version(stored), stamp);
  }
}
