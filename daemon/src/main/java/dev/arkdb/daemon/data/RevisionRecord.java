package dev.arkdb.daemon.data;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import java.nio.ByteBuffer;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The keys that one revision changed one by one. */
final class RevisionRecord {
  /**
   * What became of a key.
   *
   * @param previous the revision of the version that this one replaced, or 0
   */
  record Note(long previous, boolean deleted) {}

  final TreeMap<Bytes, Note> keys = new TreeMap<>();

  /** A key that is changed twice still replaces what was there before the write. */
  void note(Bytes key, @Nullable Row old, boolean deleted) {
    Note earlier = keys.get(key);
    long previous = earlier != null ? earlier.previous() : old == null ? 0 : old.stamp().revision();
    keys.put(key, new Note(previous, deleted));
  }

  Bytes encode() {
    var out = ByteBuffer.allocate(keys.keySet().stream().mapToInt(key -> 11 + key.size()).sum());
    keys.forEach(
        (key, note) ->
            out.putLong(note.previous())
                .put((byte) (note.deleted() ? 1 : 0))
                .putShort((short) key.size())
                .put(key.array()));
    return Bytes.wrap(out.array());
  }

  static RevisionRecord decode(Bytes value) {
    var record = new RevisionRecord();
    for (ByteBuffer in = ByteBuffer.wrap(value.array()); in.hasRemaining(); ) {
      var note = new Note(in.getLong(), in.get() != 0);
      var key = new byte[in.getShort()];
      in.get(key);
      record.keys.put(Bytes.wrap(key), note);
    }
    return record;
  }
}
