package dev.arkdb.daemon.storage.format1;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.Known;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.stored.Change;
import dev.arkdb.daemon.log.stored.LogState;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.DiskPage;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.journal.Epoch;
import dev.arkdb.daemon.storage.journal.JournalFile;
import dev.arkdb.daemon.wire.WireCheckpoint;
import dev.arkdb.daemon.wire.WireEntries;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * The last checkpoint of a directory in format 1. Record 2 is a {@code WireCheckpoint}, and record
 * 3 is the root of a B+tree from keys to the records of their rows.
 */
public final class OldDirectory implements AutoCloseable {
  public static final String REDO = "redo";

  private static final String DATA = "data";
  private static final long CHECKPOINT_RECORD = 2;
  private static final long ROOT_RECORD = 3;
  private static final int BATCH_WEIGHT = 1 << 20;

  /** Takes one batch after another. */
  public interface Taker<T> {
    /** Is also told about how much has been read, from 0 to 1. */
    void take(List<T> batch, double done);
  }

  private final List<Disk.File> files = new ArrayList<>();
  private final List<JournalFile> journals;
  private final OldPages pages;
  private final OldRecords records;
  private final WireCheckpoint checkpoint;
  private final LogState latestLog;
  private final List<Row> batch = new ArrayList<>();
  private long batchWeight;

  /** Also reads the journals, so that a fault in them shows before anything is built on this. */
  public OldDirectory(Disk disk) {
    List<String> names = List.of(DATA, REDO, JournalFile.name(0), JournalFile.name(1));
    disk.require(names);
    try {
      names.forEach(name -> files.add(disk.open(name)));
      journals = files.subList(2, 4).stream().map(JournalFile::new).toList();
      pages = new OldPages(files.get(0), files.get(1));
      records = new OldRecords(pages);
      checkpoint = WireCheckpoint.parseFrom(records.get(CHECKPOINT_RECORD));
      Known.fields(checkpoint);
      checkpoint.getSegmentsList().forEach(Known::fields);
      latestLog = replayJournals(committed -> {});
    } catch (InvalidProtocolBufferException e) {
      close();
      throw StorageException.damaged(disk.describe(DATA), "its checkpoint does not parse");
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  public long storageId() {
    return pages.storageId;
  }

  public Epoch epoch() {
    return pages.epoch;
  }

  public long changes() {
    return checkpoint.getChanges();
  }

  public LogState log() {
    return new LogState(
        checkpoint.getMaxVotedTermId(),
        EntryCodec.decode(checkpoint.getHistory()),
        checkpoint.getTailList().stream().map(EntryCodec::decode).toList());
  }

  /** As {@link #log}, with the changes in the journals. */
  public LogState latestLog() {
    return latestLog;
  }

  /** Hands on what was committed after the checkpoint, and returns the log as it then is. */
  public LogState replayJournals(Consumer<List<Entry>> committed) {
    LogState log = log();
    JournalFile.replay(
        journals,
        epoch(),
        changes(),
        change -> {
          List<Entry> left = log.apply(change);
          if (change instanceof Change.Commit) {
            committed.accept(left);
          }
        });
    return log;
  }

  public long fileBytes() {
    return DiskPage.position(pages.count);
  }

  public long oplogBytes() {
    return checkpoint.getOpenSegment().size()
        + checkpoint.getSegmentsList().stream().mapToLong(WireCheckpoint.Segment::getSize).sum();
  }

  public Gtid oplogBase() {
    return EntryCodec.decode(
        checkpoint.getSegmentsCount() > 0
            ? checkpoint.getSegments(0).getAfter()
            : checkpoint.getOpenSegmentAfter());
  }

  public void readOplog(Taker<Entry> taker) {
    int count = checkpoint.getSegmentsCount();
    for (int i = 0; i < count; i++) {
      taker.take(entries(records.get(checkpoint.getSegments(i).getRecord())), (double) i / count);
    }
    taker.take(entries(checkpoint.getOpenSegment().asReadOnlyByteBuffer()), 1);
  }

  private List<Entry> entries(ByteBuffer segment) {
    try {
      return WireEntries.parseFrom(segment).getEntriesList().stream()
          .map(EntryCodec::decode)
          .toList();
    } catch (InvalidProtocolBufferException e) {
      throw StorageException.damaged(files.get(0).describe(), "its oplog does not parse");
    }
  }

  /** Reads them in key order. */
  public void readRows(Taker<Row> taker) {
    readNode(ROOT_RECORD, 0, 1, taker);
    endBatch(taker, 1);
  }

  /** A node is a leaf flag, a count, the end of each item, and the items: an id, then a key. */
  private void readNode(long id, double done, double share, Taker<Row> taker) {
    ByteBuffer node = records.get(id);
    boolean leaf = node.get() != 0;
    int count = node.getInt();
    int items = node.position() + count * Integer.BYTES;
    int start = items;
    for (int i = 0; i < count; i++) {
      int end = items + node.getInt();
      long target = node.getLong(start);
      if (leaf) {
        var key = new byte[end - start - Long.BYTES];
        node.get(start + Long.BYTES, key);
        addRow(key, records.get(target));
      } else {
        readNode(target, done + share * i / count, share / count, taker);
      }
      if (batchWeight >= BATCH_WEIGHT) {
        endBatch(taker, done);
      }
      start = end;
    }
  }

  /** A row's record is its version, and then its value. */
  private void addRow(byte[] key, ByteBuffer stored) {
    var version = new Gtid(stored.getLong(), stored.getLong());
    var value = new byte[stored.remaining()];
    stored.get(value);
    var row = new Row(Bytes.wrap(key), Bytes.wrap(value), version);
    batch.add(row);
    batchWeight += row.weight();
  }

  private void endBatch(Taker<Row> taker, double done) {
    taker.take(List.copyOf(batch), done);
    batch.clear();
    batchWeight = 0;
  }

  public void checkPages() {
    var page = new byte[DiskPage.SIZE];
    for (int number = 0; number < pages.count; number++) {
      pages.read(number, page);
    }
  }

  @Override
  public void close() {
    files.forEach(Disk.File::close);
  }
}
