package dev.arkdb.daemon.storage;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.Known;
import dev.arkdb.daemon.log.Change;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.History;
import dev.arkdb.daemon.log.Invariant;
import dev.arkdb.daemon.log.LogState;
import dev.arkdb.daemon.wire.WireCheckpoint;
import java.util.List;
import org.eclipse.collections.api.map.primitive.IntObjectMap;

/** What one data file holds, with the changes made since its last checkpoint. */
final class Contents {
  /** The first two records that are handed out. */
  private static final long CHECKPOINT_RECORD = 2;

  private static final long INDEX_ROOT = 3;

  private final DataFile file;
  private final PageCache pages;
  private final Records records;
  private final Rows rows;
  private final Oplog oplog;
  private LogState log;
  private long changes;

  /** Reads the file's checkpoint. A file with no pages starts empty, at {@code base}. */
  Contents(DataFile file, Store.Settings settings, Gtid base) {
    this.file = file;
    pages = new PageCache(file, settings.cacheBytes() / 2);
    boolean empty = pages.pages() == 0;
    records = new Records(pages);
    if (empty) {
      Invariant.check(
          records.add(new byte[0]) == CHECKPOINT_RECORD && Index.create(records) == INDEX_ROOT,
          "MapDB numbers its records in order");
    }
    WireCheckpoint saved = readCheckpoint();
    Known.fields(saved);
    saved.getSegmentsList().forEach(Known::fields);
    List<Entry> tail = saved.getTailList().stream().map(EntryCodec::decode).toList();
    log = new LogState(saved.getMaxVotedTermId(), EntryCodec.decode(saved.getHistory()), tail);
    changes = saved.getChanges();
    rows = new Rows(records, new Index(records, INDEX_ROOT, settings.cacheBytes() / 2));
    oplog = new Oplog(records, settings, saved, empty ? base : log.commit());
  }

  private WireCheckpoint readCheckpoint() {
    try {
      return WireCheckpoint.parseFrom(records.get(CHECKPOINT_RECORD));
    } catch (InvalidProtocolBufferException e) {
      throw StorageException.damaged(file.describe(), "its checkpoint does not parse");
    }
  }

  DataFile file() {
    return file;
  }

  PageCache pages() {
    return pages;
  }

  Rows rows() {
    return rows;
  }

  Oplog oplog() {
    return oplog;
  }

  LogState log() {
    return log;
  }

  /** The number of the last change. */
  long changes() {
    return changes;
  }

  /** Returns the entries that left the tail. */
  List<Entry> apply(Change change) {
    List<Entry> left = log.apply(change);
    changes++;
    if (change instanceof Change.Commit) {
      left.forEach(this::addCommitted);
    }
    return left;
  }

  void addCommitted(Entry entry) {
    oplog.append(entry);
    rows.apply(entry);
  }

  /** Gives the rows and entries that were added the history that they come from. */
  void adopt(History history, long maxVotedTermId, long lastChange) {
    Invariant.check(history.commit().equals(oplog.last()), "a history ends where its oplog does");
    log = new LogState(maxVotedTermId, history, List.of());
    changes = lastChange;
  }

  /** Gives restored rows a log that is empty and goes on from their position. */
  void beginAt(Gtid position) {
    oplog.restartAt(position);
    adopt(new History(List.of(position), null), position.term(), 0);
  }

  /** Forgets every configuration, and with the oplog the entries that would teach one to others. */
  void leaveSet() {
    List<Entry> tail =
        log.tail().stream()
            .map(
                entry ->
                    entry.body() instanceof Configuration
                        ? new Entry(entry.gtid(), new Entry.NoOp())
                        : entry)
            .toList();
    log = new LogState(log.maxVotedTermId(), new History(log.history().termEnds(), null), tail);
    oplog.restartAt(log.commit());
  }

  /** Completes the pages with what is otherwise only in memory, and freezes them. */
  IntObjectMap<byte[]> freeze() {
    var checkpoint =
        WireCheckpoint.newBuilder()
            .setChanges(changes)
            .setMaxVotedTermId(log.maxVotedTermId())
            .setHistory(EntryCodec.encode(log.history()));
    log.tail().forEach(entry -> checkpoint.addTail(EntryCodec.encode(entry)));
    oplog.saveTo(checkpoint);
    records.set(CHECKPOINT_RECORD, checkpoint.build().toByteArray());
    records.flush();
    return pages.freeze();
  }
}
