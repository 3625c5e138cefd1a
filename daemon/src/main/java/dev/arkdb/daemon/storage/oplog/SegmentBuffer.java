package dev.arkdb.daemon.storage.oplog;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.WireFormat;
import dev.arkdb.daemon.log.Gtid;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * The encoded entries of a segment that has no file yet, in blocks that each parse as {@code
 * WireEntries}. Once nothing more is added, any thread may read it.
 */
final class SegmentBuffer {
  private static final int BLOCK = 32 << 10;
  private static final int CHUNK = 64 << 10;

  /** Chunks live too long to die young, so reusing them spares the member full collections. */
  private final ArrayDeque<byte[]> spare;

  private final List<byte[]> chunks = new ArrayList<>();
  private final byte[] prefix = new byte[6];

  /** Where each block starts, by the position that it follows. */
  private final TreeMap<Gtid, Integer> blocks = new TreeMap<>();

  private int blockStart;
  private int size;

  SegmentBuffer(ArrayDeque<byte[]> spare) {
    this.spare = spare;
  }

  int size() {
    return size;
  }

  void add(Gtid follows, byte[] entry) {
    if (size == 0 || size - blockStart >= BLOCK) {
      blockStart = size;
      blocks.put(follows, size);
    }
    CodedOutputStream out = CodedOutputStream.newInstance(prefix);
    try {
      out.writeTag(1, WireFormat.WIRETYPE_LENGTH_DELIMITED);
      out.writeUInt32NoTag(entry.length);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    write(prefix, out.getTotalBytesWritten());
    write(entry, entry.length);
  }

  private void write(byte[] bytes, int length) {
    for (int done = 0; done < length; ) {
      if (size == chunks.size() * CHUNK) {
        chunks.add(spare.isEmpty() ? new byte[CHUNK] : spare.removeLast());
      }
      int count = Math.min(length - done, CHUNK - size % CHUNK);
      System.arraycopy(bytes, done, chunks.get(size / CHUNK), size % CHUNK, count);
      done += count;
      size += count;
    }
  }

  /** The positions that the blocks follow, in order. */
  Set<Gtid> blocks() {
    return blocks.keySet();
  }

  /** The block that holds the entry after this position. */
  byte[] blockAfter(Gtid position) {
    int start = requireNonNull(blocks.floorEntry(position)).getValue();
    Map.Entry<Gtid, Integer> next = blocks.higherEntry(position);
    var block = new byte[(next == null ? size : next.getValue()) - start];
    for (int done = 0; done < block.length; ) {
      int at = start + done;
      int count = Math.min(block.length - done, CHUNK - at % CHUNK);
      System.arraycopy(chunks.get(at / CHUNK), at % CHUNK, block, done, count);
      done += count;
    }
    return block;
  }

  /** Gives the memory to later segments. */
  void recycle() {
    spare.addAll(chunks);
    chunks.clear();
  }
}
