package dev.arkdb.daemon.storage;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.Known;
import dev.arkdb.daemon.codec.NotesCodec;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.stored.LogState;
import dev.arkdb.daemon.log.stored.LogSummary;
import dev.arkdb.daemon.log.stored.MemberNotes;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.FileHeader;
import dev.arkdb.daemon.storage.disk.NumberedFiles;
import dev.arkdb.daemon.storage.disk.StorageException;
import dev.arkdb.daemon.storage.journal.Epoch;
import dev.arkdb.daemon.storage.oplog.Segment;
import dev.arkdb.daemon.wire.WireManifest;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * A checkpoint: the vote and the log after one change, and the files that go with them. Renaming it
 * into place is the one step that takes a directory from one state to the next.
 *
 * @param epoch names the journal that goes on from here
 * @param changes the number of the last change that it holds
 * @param segments the oplog, which ends at the commit point
 * @param collections the number of the engine, whose rows are somewhere within the oplog or later
 */
record Manifest(
    long storageId,
    Epoch epoch,
    long changes,
    long vote,
    MemberNotes notes,
    LogSummary history,
    List<Entry> tail,
    List<Segment> segments,
    long collections) {
  static final String NAME = "data";
  static final String UNFINISHED = "data.new";

  LogState log() {
    return new LogState(vote, notes, history, tail);
  }

  /** The numbered files that it needs. */
  Set<String> files() {
    var names = new TreeSet<>(Set.of(NumberedFiles.collections(collections)));
    segments.forEach(segment -> names.add(segment.name()));
    return names;
  }

  Manifest without(List<Segment> trimmed) {
    List<Segment> kept = segments.stream().filter(each -> !trimmed.contains(each)).toList();
    return new Manifest(storageId, epoch, changes, vote, notes, history, tail, kept, collections);
  }

  /**
   * Seals its segments, and makes it the directory's. After a fault of the kind FULL, it is not.
   */
  void install(Disk disk) {
    segments.forEach(segment -> segment.seal(disk));
    byte[] body = encode().toByteArray();
    try (Disk.File file = disk.open(UNFINISHED)) {
      FileHeader.DATA.writeWhole(file, body, storageId, epoch.salt(), epoch.generation());
    }
    // Otherwise a power cut could keep the rename, and lose the name of a file that it lists.
    disk.sync();
    disk.rename(UNFINISHED, NAME);
    disk.sync();
  }

  private WireManifest encode() {
    var wire =
        WireManifest.newBuilder()
            .setChanges(changes)
            .setMaxVotedTermId(vote)
            .setNotes(NotesCodec.encode(notes))
            .setHistory(EntryCodec.encode(history))
            .setCollections(collections);
    tail.forEach(entry -> wire.addTail(EntryCodec.encode(entry)));
    for (Segment segment : segments) {
      wire.addSegments(
          WireManifest.Segment.newBuilder()
              .setNumber(segment.number())
              .setAfter(EntryCodec.encode(segment.after()))
              .setFileBytes(segment.fileBytes()));
    }
    return wire.build();
  }

  static int format(Disk disk) {
    try (Disk.File file = disk.open(NAME)) {
      return FileHeader.DATA.read(file).format();
    }
  }

  static Manifest read(Disk disk) {
    try (Disk.File file = disk.open(NAME)) {
      FileHeader.Fields header = FileHeader.DATA.read(file);
      return decode(header, WireManifest.parseFrom(FileHeader.readBody(file, header, 3)));
    } catch (InvalidProtocolBufferException | IllegalArgumentException e) {
      throw StorageException.damaged(disk.describe(NAME), "it does not parse");
    }
  }

  private static Manifest decode(FileHeader.Fields header, WireManifest wire) {
    Known.fields(wire);
    LogSummary history = EntryCodec.decode(wire.getHistory());
    var segments = new ArrayDeque<Segment>();
    Gtid last = history.commit();
    for (int i = wire.getSegmentsCount() - 1; i >= 0; i--) {
      WireManifest.Segment segment = wire.getSegments(i);
      Known.fields(segment);
      Gtid after = EntryCodec.decode(segment.getAfter());
      segments.addFirst(new Segment(segment.getNumber(), after, last, segment.getFileBytes()));
      last = after;
    }
    return new Manifest(
        header.get(0),
        new Epoch(header.get(1), header.get(2)),
        wire.getChanges(),
        wire.getMaxVotedTermId(),
        NotesCodec.decode(wire.getNotes()),
        history,
        wire.getTailList().stream().map(EntryCodec::decode).toList(),
        List.copyOf(segments),
        wire.getCollections());
  }
}
