package dev.arkdb.daemon.storage;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.UnsafeByteOperations;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Invariant;
import dev.arkdb.daemon.wire.WireCheckpoint;
import dev.arkdb.daemon.wire.WireEntries;
import dev.arkdb.daemon.wire.WireEntry;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The committed entries, in segments that are written once and trimmed whole, oldest first. */
final class Oplog {
  private static final int SEGMENT_BYTES = 128 << 10;

  private record Segment(long record, int size) {}

  private final Records records;
  private final Store.Settings settings;

  /** By the position that each follows. */
  private final TreeMap<Gtid, Segment> segments = new TreeMap<>();

  private final MessageBuffer open = new MessageBuffer();

  /** The latest entries, which peers and watchers ask for as soon as they commit. */
  private final ArrayList<Entry> recent = new ArrayList<>();

  private Gtid openAfter;
  private Gtid recentAfter;
  private Gtid last;
  private long recentWeight;
  private long unreadWeight;
  private long sealedBytes;
  private @Nullable Gtid retained;

  Oplog(Records records, Store.Settings settings, WireCheckpoint saved, Gtid last) {
    this.records = records;
    this.settings = settings;
    for (WireCheckpoint.Segment segment : saved.getSegmentsList()) {
      segments.put(
          EntryCodec.decode(segment.getAfter()),
          new Segment(segment.getRecord(), segment.getSize()));
      sealedBytes += segment.getSize();
    }
    open.addEncoded(saved.getOpenSegment());
    openAfter = saved.hasOpenSegmentAfter() ? EntryCodec.decode(saved.getOpenSegmentAfter()) : last;
    recentAfter = last;
    this.last = last;
  }

  void saveTo(WireCheckpoint.Builder checkpoint) {
    segments.forEach(
        (after, segment) ->
            checkpoint.addSegments(
                WireCheckpoint.Segment.newBuilder()
                    .setAfter(EntryCodec.encode(after))
                    .setRecord(segment.record())
                    .setSize(segment.size())));
    checkpoint
        .setOpenSegment(UnsafeByteOperations.unsafeWrap(open.copy()))
        .setOpenSegmentAfter(EntryCodec.encode(openAfter));
  }

  Gtid base() {
    return segments.isEmpty() ? openAfter : segments.firstKey();
  }

  Gtid last() {
    return last;
  }

  void append(Entry entry) {
    Invariant.check(entry.gtid().canFollow(last), "the oplog has no gaps");
    last = entry.gtid();
    open.add(EntryCodec.encode(entry));
    remember(entry);
    if (open.size() >= Math.min(SEGMENT_BYTES, settings.oplogBytes() / 8)) {
      byte[] bytes = open.take();
      segments.put(openAfter, new Segment(records.add(bytes), bytes.length));
      sealedBytes += bytes.length;
      openAfter = last;
      trim(2L * bytes.length);
    }
  }

  private void remember(Entry entry) {
    recent.add(entry);
    recentWeight += entry.weight();
    unreadWeight += entry.weight();
    // Each collection copies what is kept here, so little is kept while nobody reads it.
    long limit =
        unreadWeight > 4 * settings.recentBytes()
            ? settings.recentBytes() / 16
            : settings.recentBytes();
    if (recentWeight > limit) {
      int dropped = 0;
      while (recentWeight > limit / 2) {
        Entry oldest = recent.get(dropped++);
        recentWeight -= oldest.weight();
        recentAfter = oldest.gtid();
      }
      recent.subList(0, dropped).clear();
    }
  }

  void retainAfter(@Nullable Gtid position) {
    retained = position;
  }

  /** Trims about so many bytes at most: a gigabyte at once would stall the protocol thread. */
  void trim(long budget) {
    for (long freed = 0; freed < budget && segments.size() > 1; ) {
      Map.Entry<Gtid, Segment> oldest = segments.firstEntry();
      int size = oldest.getValue().size();
      long total = sealedBytes + open.size();
      Gtid end = requireNonNull(segments.higherKey(oldest.getKey()));
      boolean spared = retained != null && end.isAfter(retained);
      if (spared ? total / 2 <= settings.oplogBytes() : total - size < settings.oplogBytes()) {
        return;
      }
      segments.pollFirstEntry();
      records.delete(oldest.getValue().record());
      sealedBytes -= size;
      freed += size;
    }
  }

  /** Forgets every entry, and goes on from a position. */
  void restartAt(Gtid position) {
    segments.values().forEach(segment -> records.delete(segment.record()));
    segments.clear();
    sealedBytes = 0;
    open.take();
    recent.clear();
    recentWeight = 0;
    last = position;
    openAfter = position;
    recentAfter = position;
  }

  Gtid recent(long bytes) {
    Gtid position = openAfter;
    long size = open.size();
    for (Map.Entry<Gtid, Segment> segment : segments.descendingMap().entrySet()) {
      if (size >= bytes) {
        break;
      }
      position = segment.getKey();
      size += segment.getValue().size();
    }
    return position;
  }

  List<Entry> after(Gtid after, int maxWeight) {
    Invariant.check(!after.isBefore(base()), "trimmed entries are not asked for");
    unreadWeight = 0;
    var batch = new Batch(after, maxWeight);
    while (batch.end.isBefore(recentAfter)) {
      Gtid reached = batch.end;
      if (!addStored(batch)) {
        return batch.entries;
      }
      Invariant.check(batch.end.isAfter(reached), "the oplog holds what its segments promise");
    }
    int index = firstRecentAfter(batch.end);
    while (index < recent.size() && batch.add(recent.get(index))) {
      index++;
    }
    return batch.entries;
  }

  private int firstRecentAfter(Gtid after) {
    var probe = new Entry(after, new Entry.NoOp());
    int index = Collections.binarySearch(recent, probe, Comparator.comparing(Entry::gtid));
    return index >= 0 ? index + 1 : -index - 1;
  }

  /** Adds from the segment that continues the batch, and says whether there is still room. */
  private boolean addStored(Batch batch) {
    byte[] bytes =
        batch.end.isBefore(openAfter)
            ? records.get(requireNonNull(segments.floorEntry(batch.end)).getValue().record())
            : open.copy();
    try {
      for (WireEntry wire : WireEntries.parseFrom(bytes).getEntriesList()) {
        if (new Gtid(wire.getTerm(), wire.getOpid()).isAfter(batch.end)
            && !batch.add(EntryCodec.decode(wire))) {
          return false;
        }
      }
      return true;
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalStateException("The oplog after " + batch.end + " does not parse", e);
    }
  }

  private static final class Batch {
    private final List<Entry> entries = new ArrayList<>();
    private Gtid end;
    private long room;

    Batch(Gtid after, int maxWeight) {
      end = after;
      room = maxWeight;
    }

    boolean add(Entry entry) {
      room -= entry.weight();
      if (room < 0 && !entries.isEmpty()) {
        return false;
      }
      entries.add(entry);
      end = entry.gtid();
      return true;
    }
  }
}
