package dev.arkdb.daemon.storage.oplog;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.DiskPage;
import dev.arkdb.daemon.storage.disk.FileHeader;
import dev.arkdb.daemon.storage.disk.PagedVolume;
import dev.arkdb.daemon.storage.disk.StorageException;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.mapdb.Serializer;
import org.mapdb.SortedTableMap;

/**
 * A segment's file: a MapDB table that is written once. A key is the position that a block follows
 * and the number of a piece of that block, since a value must be much smaller than MapDB's page.
 */
final class SealedFile implements AutoCloseable {
  private static final int CACHED_PAGES = 32;

  /** The table pads each of its pages, so they are large beside a piece and small beside a file. */
  private static final int SHARE = 16;

  private static final int SMALLEST_PAGE = 2 << 10;
  private static final int LARGEST_PAGE = 512 << 10;

  private final Disk.File file;
  private final long pages;
  private @Nullable SortedTableMap<long[], byte[]> table;

  SealedFile(Disk disk, Segment segment) {
    file = disk.open(segment.name());
    pages = segment.fileBytes() / DiskPage.SIZE - 1;
    try {
      if (!FileHeader.OPLOG.read(file).numbers().equals(fields(segment, pages))) {
        throw StorageException.damaged(file.describe(), "it holds another part of the oplog");
      }
      if (file.size() < segment.fileBytes()) {
        throw StorageException.damaged(file.describe(), "it is shorter than its header says");
      }
    } catch (RuntimeException e) {
      file.close();
      throw e;
    }
  }

  private static List<Long> fields(Segment segment, long pages) {
    Gtid after = segment.after();
    Gtid last = segment.last();
    return List.of(segment.number(), pages, after.term(), after.opid(), last.term(), last.opid());
  }

  /** Returns the size of the file. One that could not be finished takes no room. */
  static long write(Disk disk, Segment segment, SegmentBuffer buffer) {
    try (Disk.File file = disk.open(segment.name())) {
      var volume = new SealingVolume(file);
      fill(volume, buffer);
      long[] fields = fields(segment, volume.pages()).stream().mapToLong(n -> n).toArray();
      file.write(0, FileHeader.OPLOG.encode(fields));
      file.sync();
      return DiskPage.position(volume.pages());
    } catch (StorageException e) {
      if (e.kind() == StorageException.Kind.FULL) {
        disk.delete(segment.name());
      }
      throw e;
    }
  }

  private static void fill(SealingVolume volume, SegmentBuffer buffer) {
    int page =
        Math.max(
            SMALLEST_PAGE, Math.min(Integer.highestOneBit(buffer.size() / SHARE), LARGEST_PAGE));
    int piece = page / SHARE;
    SortedTableMap.Sink<long[], byte[]> sink =
        SortedTableMap.create(volume, Serializer.LONG_ARRAY, Serializer.BYTE_ARRAY)
            .pageSize(page)
            .nodeSize(1)
            .createFromSink();
    for (Gtid follows : buffer.blocks()) {
      byte[] block = buffer.blockAfter(follows);
      for (int from = 0; from < block.length; from += piece) {
        sink.put(
            new long[] {follows.term(), follows.opid(), from / piece},
            Arrays.copyOfRange(block, from, Math.min(block.length, from + piece)));
      }
    }
    sink.create();
  }

  /** The block that holds the entry after this position. */
  byte[] blockAfter(Gtid position) {
    if (table == null) {
      var volume =
          new PagedVolume(
              (number, page) -> DiskPage.readNumbered(file, number, page), pages, CACHED_PAGES);
      table = SortedTableMap.open(volume, Serializer.LONG_ARRAY, Serializer.BYTE_ARRAY);
    }
    long[] last =
        requireNonNull(
            table.floorKey(new long[] {position.term(), position.opid(), Long.MAX_VALUE}));
    var block = new ByteArrayOutputStream();
    for (long piece = 0; piece <= last[2]; piece++) {
      block.writeBytes(requireNonNull(table.get(new long[] {last[0], last[1], piece})));
    }
    return block.toByteArray();
  }

  void checkPages() {
    var page = new byte[DiskPage.SIZE];
    for (int number = 0; number < pages; number++) {
      DiskPage.readNumbered(file, number, page);
    }
  }

  @Override
  public void close() {
    file.close();
  }
}
