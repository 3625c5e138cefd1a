package dev.arkdb.daemon.storage.oplog;

import com.google.protobuf.CodedInputStream;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Invariant;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Gathers the entries after a position: as many as fit in a weight, and at least one. */
final class EntryBatch {
  private final List<Entry> entries = new ArrayList<>();
  private Gtid end;
  private long room;

  EntryBatch(Gtid after, int maxWeight) {
    end = after;
    room = maxWeight;
  }

  List<Entry> entries() {
    return entries;
  }

  Gtid end() {
    return end;
  }

  boolean isFull() {
    return room < 0;
  }

  void add(Entry entry) {
    room -= entry.weight();
    if (!isFull() || entries.isEmpty()) {
      entries.add(entry);
      end = entry.gtid();
    }
  }

  /**
   * Adds from blocks, each found by a position, until the batch is full or reaches {@code last}.
   */
  void addBlocks(Function<Gtid, byte[]> blocks, Gtid last) {
    while (!isFull() && end.isBefore(last)) {
      Gtid reached = end;
      addBlock(blocks.apply(end));
      Invariant.check(isFull() || end.isAfter(reached), "a segment holds what it promises");
    }
  }

  private void addBlock(byte[] block) {
    CodedInputStream in = CodedInputStream.newInstance(block);
    try {
      while (!isFull() && in.readTag() != 0) {
        Entry entry = EntryCodec.parse(in.readByteArray());
        if (entry.gtid().isAfter(end)) {
          add(entry);
        }
      }
    } catch (IOException e) {
      throw new IllegalStateException("The oplog after " + end + " does not parse", e);
    }
  }
}
