package dev.arkdb.daemon.storage.format1;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.storage.disk.PagedVolume;
import java.nio.ByteBuffer;
import org.mapdb.CC;
import org.mapdb.Serializer;
import org.mapdb.StoreDirect;
import org.mapdb.volume.VolumeFactory;

/**
 * Byte strings in MapDB's record store, each a chain of pieces. A piece begins with the id of the
 * next, or 0, and the first then has the length of the whole.
 */
final class OldRecords {
  private static final int CACHED_PAGES = 2048;

  private final StoreDirect store;

  OldRecords(OldPages pages) {
    var volume = VolumeFactory.wrap(new PagedVolume(pages, pages.count, CACHED_PAGES), true);
    // Read only, and with no file, locks or checksums of MapDB's own.
    store =
        StoreDirect.Companion.make(
            null, volume, 0, true, false, 0, CC.PAGE_SIZE, 0, false, false, false, false, false);
  }

  ByteBuffer get(long id) {
    ByteBuffer piece = piece(id);
    long next = piece.getLong();
    ByteBuffer whole = ByteBuffer.allocate(piece.getInt());
    while (true) {
      whole.put(piece.slice(piece.position(), Math.min(piece.remaining(), whole.remaining())));
      if (next == 0) {
        return whole.flip();
      }
      piece = piece(next);
      next = piece.getLong();
    }
  }

  private ByteBuffer piece(long id) {
    return ByteBuffer.wrap(requireNonNull(store.get(id, Serializer.BYTE_ARRAY_NOSIZE)));
  }
}
