package dev.arkdb.daemon.data.history;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The keys that one revision changed one by one, in the order of its operations. */
final class RevisionRecord {
  /**
   * What became of a key.
   *
   * @param previous the revision of the version that this one replaced, or 0
   */
  record Note(long previous, boolean deleted) {}

  /** In place of a two-byte length that would not do, this, and then four bytes. */
  private static final short LONG_KEY = -1;

  final Map<Bytes, Note> keys = new LinkedHashMap<>();

  /** Whether it is a base, or has a pending deletion. A note with an empty key stores that. */
  boolean partial;

  /** A key that is changed twice still replaces what was there before the write. */
  void note(Bytes key, @Nullable Row old, boolean deleted) {
    Note earlier = keys.get(key);
    long previous = earlier != null ? earlier.previous() : old == null ? 0 : old.stamp().revision();
    keys.put(key, new Note(previous, deleted));
  }

  List<Bytes> keysIn(Span span) {
    return keys.keySet().stream().filter(span::contains).toList();
  }

  Bytes encode() {
    int size = partial ? 11 : 0;
    for (Bytes key : keys.keySet()) {
      size += key.size() + (key.size() > Short.MAX_VALUE ? 15 : 11);
    }
    var out = ByteBuffer.allocate(size).position(partial ? 11 : 0);
    keys.forEach(
        (key, note) -> {
          out.putLong(note.previous()).put((byte) (note.deleted() ? 1 : 0));
          if (key.size() > Short.MAX_VALUE) {
            out.putShort(LONG_KEY).putInt(key.size());
          } else {
            out.putShort((short) key.size());
          }
          out.put(key.array());
        });
    return Bytes.wrap(out.array());
  }

  static RevisionRecord decode(Bytes value) {
    var record = new RevisionRecord();
    for (ByteBuffer in = ByteBuffer.wrap(value.array()); in.hasRemaining(); ) {
      var note = new Note(in.getLong(), in.get() != 0);
      short length = in.getShort();
      var key = new byte[length == LONG_KEY ? in.getInt() : length];
      in.get(key);
      record.keys.put(Bytes.wrap(key), note);
    }
    record.partial = record.keys.remove(Bytes.EMPTY) != null;
    return record;
  }
}
