package dev.arkdb.daemon.storage.oplog;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Invariant;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.NumberedFiles;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The committed entries, in segments that are written once and trimmed whole, oldest first. A
 * trimmed segment is no longer offered, but its file stays until the collections have flushed all
 * that is in it. One thread uses this.
 */
public final class Oplog {
  /**
   * Sizes in bytes.
   *
   * @param kept the entries to offer
   * @param segment the most in one file
   * @param recent the entries to keep decoded
   */
  public record Sizes(long kept, long segment, long recent) {}

  /** A read of files that any thread may run. The oplog's own thread then ends it. */
  public final class FileRead {
    private final List<Segment> files = new ArrayList<>();
    private final EntryBatch batch;

    private FileRead(Gtid after, int maxWeight) {
      batch = new EntryBatch(after, maxWeight);
      files.add(segmentAfter(after));
      long further = 0;
      for (Segment next : segments.tailMap(after, false).values()) {
        if (further >= maxWeight || next.buffer != null) {
          break;
        }
        files.add(next);
        further += next.bytes();
      }
      // Files are deleted oldest first, so this keeps the others too.
      files.get(0).readers++;
    }

    public List<Entry> run() {
      for (int i = 0; i < files.size() && !batch.isFull(); i++) {
        try (var file = new SealedFile(disk, files.get(i))) {
          batch.addBlocks(file::blockAfter, files.get(i).last());
        }
      }
      return batch.entries();
    }

    public Segment first() {
      return files.get(0);
    }

    public void end() {
      files.get(0).readers--;
    }
  }

  private final Disk disk;
  private final NumberedFiles numbers;
  private final Sizes sizes;
  private final ArrayDeque<byte[]> spare = new ArrayDeque<>();
  private final RecentEntries recent;

  /** By the position that each follows. */
  private final TreeMap<Gtid, Segment> segments = new TreeMap<>();

  private final List<Segment> unsealed = new ArrayList<>();
  private SegmentBuffer open = new SegmentBuffer(spare);
  private Gtid openAfter;
  private Gtid base;
  private Gtid last;

  /** Of the segments from the base on, and of those that are still in memory. */
  private long offeredBytes;

  private long unsealedBytes;
  private @Nullable Gtid retained;
  private long limit = Long.MAX_VALUE;

  /** The segments are sealed, have no gaps, and end at {@code last}. */
  public Oplog(Disk disk, NumberedFiles numbers, Sizes sizes, List<Segment> sealed, Gtid last) {
    this.disk = disk;
    this.numbers = numbers;
    this.sizes = sizes;
    this.last = last;
    for (Segment segment : sealed) {
      segments.put(segment.after(), segment);
      offeredBytes += segment.bytes();
    }
    openAfter = last;
    base = oldest();
    recent = new RecentEntries(last, sizes.recent());
  }

  /** The position that the oldest entry on offer follows. */
  public Gtid base() {
    return base;
  }

  /** As {@link #base}, with the trimmed entries that are still there. */
  public Gtid oldest() {
    return segments.isEmpty() ? openAfter : segments.firstKey();
  }

  public Gtid last() {
    return last;
  }

  /** What is in memory, and has yet to take room on the disk. */
  public long unsealedBytes() {
    return unsealedBytes + open.size();
  }

  public long offeredBytes() {
    return offeredBytes + open.size();
  }

  /** What the files of trimmed segments still take. */
  public long trimmedBytes() {
    return segments.headMap(base).values().stream().mapToLong(Segment::fileBytes).sum();
  }

  public List<Segment> segments() {
    return List.copyOf(segments.values());
  }

  public void append(Entry entry) {
    Invariant.check(entry.gtid().canFollow(last), "the oplog has no gaps");
    open.add(last, EntryCodec.bytes(entry).array());
    last = entry.gtid();
    recent.add(entry);
    if (open.size() >= Math.min(sizes.segment(), sizes.kept() / 8)) {
      endSegment();
    }
  }

  /** Puts later entries in a new segment. */
  public void endSegment() {
    if (open.size() > 0) {
      var segment = new Segment(numbers.next(), openAfter, last, 0);
      segment.buffer = open;
      segments.put(openAfter, segment);
      unsealed.add(segment);
      offeredBytes += open.size();
      unsealedBytes += open.size();
      open = new SegmentBuffer(spare);
      openAfter = last;
      trim();
    }
  }

  /** Frees the memory of the segments whose files are written. Nobody may be sealing one. */
  public void releaseSealed() {
    while (!unsealed.isEmpty() && unsealed.get(0).fileBytes() > 0) {
      Segment segment = unsealed.remove(0);
      SegmentBuffer buffer = requireNonNull(segment.buffer);
      offeredBytes += segment.after().isBefore(base) ? 0 : segment.fileBytes() - buffer.size();
      unsealedBytes -= buffer.size();
      segment.buffer = null;
      buffer.recycle();
    }
  }

  public void retainAfter(@Nullable Gtid position) {
    retained = position;
  }

  /** Keeps no more than this, whatever its size and whoever would have entries spared. */
  public void limitTo(long bytes) {
    limit = bytes;
  }

  public void trim() {
    for (Segment oldest; (oldest = segments.get(base)) != null; ) {
      long total = offeredBytes();
      boolean spared = retained != null && oldest.last().isAfter(retained);
      long rest = total - oldest.bytes();
      if (rest < limit && (spared ? total / 2 <= sizes.kept() : rest < sizes.kept())) {
        return;
      }
      offeredBytes -= oldest.bytes();
      base = oldest.last();
    }
  }

  /** Forgets the trimmed segments that end by this position, and returns them for deletion. */
  public List<Segment> removeTrimmed(Gtid flushed) {
    var removed = new ArrayList<Segment>();
    for (Segment segment : segments.headMap(base).values()) {
      if (segment.buffer != null || segment.readers > 0 || segment.last().isAfter(flushed)) {
        break;
      }
      removed.add(segment);
    }
    removed.forEach(segment -> segments.remove(segment.after()));
    return removed;
  }

  /** A position with about so many bytes after it, or else the oldest. */
  public Gtid recent(long bytes) {
    Gtid position = openAfter;
    long size = open.size();
    for (Segment segment : segments.descendingMap().values()) {
      if (size >= bytes) {
        break;
      }
      position = segment.after();
      size += segment.bytes();
    }
    return position;
  }

  /** About the size of the entries up to a position, from the oldest that is left. */
  public long bytesThrough(Gtid position) {
    return segments.headMap(position).values().stream().mapToLong(Segment::bytes).sum();
  }

  /** Whether {@link #after} needs no file. */
  public boolean isInMemory(Gtid after) {
    return !after.isBefore(recent.after()) || !isSealed(after);
  }

  /** Whether the entry after this position is in a file. */
  public boolean isSealed(Gtid after) {
    return after.isBefore(openAfter) && segmentAfter(after).buffer == null;
  }

  /** A batch that begins in a file ends with the files at the latest. */
  public List<Entry> after(Gtid after, int maxWeight) {
    if (!isInMemory(after)) {
      FileRead read = beginRead(after, maxWeight);
      read.end();
      return read.run();
    }
    var batch = new EntryBatch(after, maxWeight);
    while (!batch.isFull() && batch.end().isBefore(recent.after())) {
      if (batch.end().isBefore(openAfter)) {
        Segment segment = segmentAfter(batch.end());
        batch.addBlocks(
            requireNonNull(segment.buffer)::blockAfter, Gtid.min(segment.last(), recent.after()));
      } else {
        batch.addBlocks(open::blockAfter, recent.after());
      }
    }
    recent.addTo(batch);
    return batch.entries();
  }

  /** As {@link #after}, for a position that is sealed. */
  public FileRead beginRead(Gtid after, int maxWeight) {
    return new FileRead(after, maxWeight);
  }

  private Segment segmentAfter(Gtid position) {
    Map.Entry<Gtid, Segment> found = segments.floorEntry(position);
    Invariant.check(found != null, "deleted entries are not asked for");
    return requireNonNull(found).getValue();
  }
}
