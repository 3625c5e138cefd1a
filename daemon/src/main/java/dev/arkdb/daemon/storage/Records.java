package dev.arkdb.daemon.storage;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.log.Bytes;
import java.io.IOException;
import java.util.Arrays;
import org.mapdb.CC;
import org.mapdb.DataIO;
import org.mapdb.DataInput2;
import org.mapdb.DataOutput2;
import org.mapdb.Serializer;
import org.mapdb.StoreDirect;
import org.mapdb.volume.VolumeFactory;

/**
 * Byte strings of any size in MapDB's record store. Each is a chain of pieces of ten sizes that
 * double, so however sizes drift, what lies idle in the smaller ones adds up to no more than the
 * largest. Freed pieces wait in a list for their size and are never handed back: MapDB's own free
 * lists lose 160 bytes whenever one of them runs empty.
 */
final class Records {
  /** The id of no record. */
  static final long NONE = 0;

  /** Each piece has this much beyond its power of two, for its link and its callers' headers. */
  private static final int EXTRA = 32;

  private static final long FREE_LISTS = 1;
  private static final int SMALLEST = 32;
  private static final int LARGEST = 16 << 10;
  private static final int LINK = Long.BYTES;
  private static final int LENGTH = Integer.BYTES;

  private final StoreDirect store;
  private final PieceWriter writer = new PieceWriter();

  /** The first free piece of each size. */
  private final long[] free;

  /** During a write: the pieces of the old record that it has not reused yet. */
  private long overwritten;

  Records(PageCache pages) {
    boolean exists = pages.pages() > 0;
    VolumeFactory volume = VolumeFactory.wrap(new PagedVolume(pages), exists);
    // No file, locks or checksums of MapDB's own: one thread uses it, and pages are checked.
    store =
        StoreDirect.Companion.make(
            null, volume, 0, false, false, 0, CC.PAGE_SIZE, 0, false, false, false, false, false);
    if (!exists) {
      store.put(new long[sizeClass(LARGEST + EXTRA) + 1], Serializer.LONG_ARRAY);
    }
    free = requireNonNull(store.get(FREE_LISTS, Serializer.LONG_ARRAY));
  }

  /** The longest string that one piece of this size class holds. */
  static int capacity(int powerOfTwo) {
    return powerOfTwo + EXTRA - LINK - LENGTH;
  }

  long add(byte[] bytes) {
    return replace(NONE, bytes);
  }

  /** Overwrites a record in place as far as its pieces keep their sizes, and returns its new id. */
  long replace(long id, byte[] bytes) {
    overwritten = id;
    return write(bytes, available(pieceSize(LINK + LENGTH + bytes.length, bytes.length)));
  }

  /** Overwrites a record and keeps its id, at the price of keeping the size of its first piece. */
  void set(long id, byte[] bytes) {
    overwritten = id;
    write(bytes, link(id).size());
  }

  private long write(byte[] bytes, int firstSize) {
    int size = firstSize;
    long id = take(size);
    int from = 0;
    for (long piece = id; piece != NONE; ) {
      int count = Math.min(size - (piece == id ? LINK + LENGTH : LINK), bytes.length - from);
      int left = bytes.length - from - count;
      int nextSize = left == 0 ? 0 : available(pieceSize(LINK + left, bytes.length));
      long next = left == 0 ? NONE : take(nextSize);
      store.update(piece, new Piece(next, piece == id, bytes, from, count, size), writer);
      from += count;
      piece = next;
      size = nextSize;
    }
    delete(overwritten);
    return id;
  }

  /** Rather than grow the file, a record makes do with pieces down to a quarter of the size. */
  private int available(int wanted) {
    int old = overwritten == NONE ? 0 : link(overwritten).size();
    for (int list = sizeClass(wanted); list >= Math.max(0, sizeClass(wanted) - 2); list--) {
      int size = (SMALLEST << list) + EXTRA;
      if (size == old || free[list] != NONE) {
        return size;
      }
    }
    return wanted;
  }

  /** The next piece of the record being overwritten if that fits, or a free one, or a new one. */
  private long take(int size) {
    long piece = overwritten;
    if (piece != NONE) {
      Link link = link(piece);
      if (link.size() == size) {
        overwritten = link.next();
        return piece;
      }
      delete(piece);
      overwritten = NONE;
    }
    piece = free[sizeClass(size)];
    if (piece == NONE) {
      return store.preallocate();
    }
    free[sizeClass(size)] = link(piece).next();
    return piece;
  }

  private static int sizeClass(int size) {
    return Integer.numberOfTrailingZeros((size - EXTRA) / SMALLEST);
  }

  /** Rounds up if that wastes little of the whole, and otherwise leaves a rest for the next. */
  private static int pieceSize(int needed, int whole) {
    int above = SMALLEST;
    while (above + EXTRA < needed && above < LARGEST) {
      above *= 2;
    }
    boolean wasteful = above + EXTRA - needed > Math.max(2 * SMALLEST, whole / 8);
    return (wasteful && above > SMALLEST ? above / 2 : above) + EXTRA;
  }

  byte[] get(long id) {
    var reader = new PieceReader();
    long piece = id;
    do {
      piece = store.getBinaryLong(piece, reader::read);
    } while (piece != NONE);
    return reader.bytes;
  }

  /** Pieces of one size are linked already, so each run of them joins its list with one write. */
  void delete(long id) {
    long runStart = id;
    for (long piece = id; piece != NONE; ) {
      Link link = link(piece);
      if (link.next() == NONE || link(link.next()).size() != link.size()) {
        int list = sizeClass(link.size());
        var emptied = new Piece(free[list], false, Bytes.EMPTY.array(), 0, 0, link.size());
        store.update(piece, emptied, writer);
        free[list] = runStart;
        runStart = link.next();
      }
      piece = link.next();
    }
  }

  /** Stores the free lists. A checkpoint must do this last. */
  void flush() {
    store.update(FREE_LISTS, free, Serializer.LONG_ARRAY);
  }

  private Link link(long piece) {
    long packed = store.getBinaryLong(piece, (in, size) -> in.readLong() << 16 | size);
    return new Link(packed >>> 16, (int) (packed & 0xffff));
  }

  private record Link(long next, int size) {}

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Piece(long next, boolean first, byte[] bytes, int from, int count, int size) {}

  private static final class PieceWriter implements Serializer<Piece> {
    private final byte[] scratch = new byte[LARGEST + EXTRA];

    @Override
    public void serialize(DataOutput2 out, Piece piece) {
      DataIO.putLong(scratch, 0, piece.next());
      DataIO.putInt(scratch, LINK, piece.bytes().length);
      int header = piece.first() ? LINK + LENGTH : LINK;
      System.arraycopy(piece.bytes(), piece.from(), scratch, header, piece.count());
      Arrays.fill(scratch, header + piece.count(), piece.size(), (byte) 0);
      out.buf = scratch;
      out.pos = piece.size();
    }

    @Override
    public Piece deserialize(DataInput2 in, int size) {
      throw new UnsupportedOperationException("Pieces are read in place");
    }
  }

  private static final class PieceReader {
    private byte[] bytes = Bytes.EMPTY.array();
    private int filled = -1;

    long read(DataInput2 in, int size) throws IOException {
      long next = in.readLong();
      int room = size - LINK;
      if (filled < 0) {
        bytes = new byte[in.readInt()];
        filled = 0;
        room -= LENGTH;
      }
      int count = Math.min(room, bytes.length - filled);
      in.readFully(bytes, filled, count);
      filled += count;
      return next;
    }
  }
}
