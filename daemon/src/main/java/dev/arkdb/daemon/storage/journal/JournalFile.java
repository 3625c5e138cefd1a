package dev.arkdb.daemon.storage.journal;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.Known;
import dev.arkdb.daemon.codec.NotesCodec;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.FileHeader;
import dev.arkdb.daemon.storage.disk.MessageBuffer;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.wire.WireChange;
import dev.arkdb.daemon.wire.WireChanges;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One of the two journals. A record is a tag, a length, a checksum, the number of its first change,
 * and changes. Each is synced before the next is written, so a bad record is a torn tail if it is
 * the last, and damage if any record follows it.
 */
public final class JournalFile implements AutoCloseable {
  public static final long FIRST_RECORD = 4096;

  private static final int ALIGNMENT = Long.BYTES;
  private static final int LENGTH_AT = 8;
  private static final int CHECKSUM_AT = 12;
  private static final int CHECKED_FROM = 16;
  private static final int HEADER = 24;
  private static final int SECTOR = 512;
  private static final int BLOCK = 256 << 10;

  private final Disk.File file;

  public JournalFile(Disk.File file) {
    this.file = file;
  }

  public static String name(long generation) {
    return "journal-" + (generation & 1);
  }

  /**
   * Writes the whole file once, so that a sync need not wait for the file system to find blocks.
   */
  public void create(long size) {
    file.truncate(0);
    file.write(0, FileHeader.JOURNAL.encode(size));
    ByteBuffer zeros = ByteBuffer.allocate(BLOCK);
    for (long at = FileHeader.SIZE; at < size; at += BLOCK) {
      file.write(at, zeros.clear().limit((int) Math.min(BLOCK, size - at)));
    }
    file.sync();
  }

  public boolean wasEverUsed() {
    ByteBuffer tag = ByteBuffer.allocate(Long.BYTES);
    if (file.size() >= FIRST_RECORD + Long.BYTES) {
      file.read(FIRST_RECORD, tag);
    }
    return tag.getLong(0) != 0;
  }

  /** Writes a record and syncs it. Returns where the next one goes. */
  public long append(Epoch epoch, long position, long firstChange, List<byte[]> changes) {
    int length = 0;
    for (byte[] part : changes) {
      length += part.length;
    }
    ByteBuffer record = ByteBuffer.allocate((int) align(HEADER + length));
    record.putLong(tag(epoch, position)).putInt(length).putInt(0).putLong(firstChange);
    changes.forEach(record::put);
    record.putInt(CHECKSUM_AT, checksum(record.array(), length));
    file.write(position, record.clear());
    file.sync();
    return position + record.capacity();
  }

  /** Gives back what a burst added to the file. A checkpoint must have covered all its records. */
  public void shrink() {
    long usual = FileHeader.JOURNAL.read(file).get(0);
    if (file.size() > usual) {
      file.truncate(usual);
    }
  }

  /**
   * Hands on the changes that follow a checkpoint, from both journals.
   *
   * @param lastChange the number of the checkpoint's last change
   * @return the number of the last change of all
   */
  public static long replay(
      List<JournalFile> files, Epoch epoch, long lastChange, Consumer<Change> taker) {
    long last = lastChange;
    for (Epoch each : List.of(epoch, epoch.next())) {
      last = of(files, each).replay(each, last, taker);
    }
    return last;
  }

  public static JournalFile of(List<JournalFile> files, Epoch epoch) {
    return files.get((int) (epoch.generation() & 1));
  }

  private long replay(Epoch epoch, long lastChange, Consumer<Change> taker) {
    long last = lastChange;
    long size = file.size();
    if (size < FileHeader.JOURNAL.read(file).get(0)) {
      throw StorageException.damaged(file.describe(), "it is shorter than its header says");
    }
    long position = FIRST_RECORD;
    for (ByteBuffer record; (record = read(epoch, position, size)) != null; ) {
      // A torn write can leave a new tag, alone in its sector, before a whole record of long ago.
      if (record.getLong(CHECKED_FROM) <= last && (position + LENGTH_AT) % SECTOR == 0) {
        break;
      }
      if (record.getLong(CHECKED_FROM) != last + 1) {
        throw damaged(
            position, "does not follow the change before it, in this journal or the other");
      }
      try {
        WireChanges changes = WireChanges.parseFrom(record.position(HEADER));
        Known.fields(changes);
        for (WireChange change : changes.getChangesList()) {
          taker.accept(decode(change));
          last++;
        }
      } catch (InvalidProtocolBufferException
          | IllegalStateException
          | IllegalArgumentException e) {
        throw damaged(position, "makes no sense (" + e.getMessage() + ")");
      }
      position += align(record.capacity());
    }
    if (hasRecordAfter(epoch, position, size)) {
      throw damaged(position, "was synced, and no longer reads back");
    }
    return last;
  }

  private @Nullable ByteBuffer read(Epoch epoch, long position, long size) {
    if (position + HEADER > size) {
      return null;
    }
    ByteBuffer header = ByteBuffer.allocate(HEADER);
    file.read(position, header);
    int length = header.getInt(LENGTH_AT);
    if (header.getLong(0) != tag(epoch, position)
        || length < 0
        || length > Math.min(size - position, Integer.MAX_VALUE) - HEADER) {
      return null;
    }
    ByteBuffer record = ByteBuffer.allocate(HEADER + length);
    file.read(position, record);
    return record.getInt(CHECKSUM_AT) == checksum(record.array(), length) ? record : null;
  }

  private boolean hasRecordAfter(Epoch epoch, long position, long size) {
    ByteBuffer block = ByteBuffer.allocate(BLOCK);
    for (long start = position + ALIGNMENT; start < size; start += BLOCK) {
      file.read(start, block.clear().limit((int) Math.min(BLOCK, size - start)));
      for (int at = 0; at + Long.BYTES <= block.limit(); at += ALIGNMENT) {
        if (block.getLong(at) == tag(epoch, start + at)) {
          return true;
        }
      }
    }
    return false;
  }

  /** No stale record has it, and no user can put it in a value, since the salt is secret. */
  static long tag(Epoch epoch, long position) {
    return epoch.salt() + (epoch.generation() << 36) + position;
  }

  private static int checksum(byte[] record, int length) {
    return FileHeader.checksum(record, CHECKED_FROM, HEADER - CHECKED_FROM + length);
  }

  private static long align(long size) {
    return (size + ALIGNMENT - 1) & -ALIGNMENT;
  }

  private StorageException damaged(long position, String how) {
    return StorageException.damaged(file.describe(), "the record at byte " + position + " " + how);
  }

  public static void encode(Change change, MessageBuffer to) {
    if (change instanceof Change.Append append) {
      to.addHolding(WireChange.APPEND_FIELD_NUMBER, EntryCodec.bytes(append.entry()).array());
    } else if (change instanceof Change.Commit commit) {
      to.add(WireChange.newBuilder().setCommit(EntryCodec.encode(commit.upTo())).build());
    } else if (change instanceof Change.TruncateAfter truncate) {
      to.add(WireChange.newBuilder().setTruncateAfter(EntryCodec.encode(truncate.last())).build());
    } else if (change instanceof Change.Note note) {
      to.add(WireChange.newBuilder().setNotes(NotesCodec.encode(note.notes())).build());
    } else {
      to.add(WireChange.newBuilder().setVote(((Change.Vote) change).term()).build());
    }
  }

  private static Change decode(WireChange wire) {
    Known.fields(wire);
    return switch (wire.getKindCase()) {
      case APPEND -> new Change.Append(EntryCodec.decode(wire.getAppend()));
      case COMMIT -> new Change.Commit(EntryCodec.decode(wire.getCommit()));
      case TRUNCATE_AFTER -> new Change.TruncateAfter(EntryCodec.decode(wire.getTruncateAfter()));
      case NOTES -> new Change.Note(NotesCodec.decode(wire.getNotes()));
      case VOTE -> new Change.Vote(wire.getVote());
      case KIND_NOT_SET -> throw new IllegalArgumentException("a change of no known kind");
    };
  }

  @Override
  public void close() {
    file.close();
  }
}
