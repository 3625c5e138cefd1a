package dev.arkdb.daemon.storage.disk;

import java.nio.ByteBuffer;

/** A page as it lies in a file: its content, then its number, then a checksum of both. */
public final class DiskPage {
  public static final int SIZE = 4096;

  /** A multiple of 8, so that none of MapDB's numbers spans two pages. */
  public static final int CONTENT = SIZE - 8;

  private static final int CHECKED = SIZE - Integer.BYTES;

  private DiskPage() {}

  /** Adds the page to a heap buffer. */
  public static void write(int number, byte[] page, ByteBuffer to) {
    int start = to.arrayOffset() + to.position();
    to.put(page, 0, CONTENT).putInt(number);
    to.putInt(FileHeader.checksum(to.array(), start, CHECKED));
  }

  /** Reads the page at a position, and returns its number. */
  public static int read(Disk.File file, long position, byte[] page) {
    ByteBuffer buffer = ByteBuffer.wrap(page);
    file.read(position, buffer);
    if (buffer.getInt(CHECKED) != FileHeader.checksum(page, 0, CHECKED)) {
      throw StorageException.damaged(
          file.describe(), "the page at byte " + position + " fails its checksum");
    }
    return buffer.getInt(CONTENT);
  }

  /** Reads a page from its own place. */
  public static void readNumbered(Disk.File file, int number, byte[] page) {
    if (read(file, position(number), page) != number) {
      throw StorageException.damaged(file.describe(), "page " + number + " holds another page");
    }
  }

  /** Where a page begins. The file's header has the first block to itself. */
  public static long position(int index) {
    return (index + 1L) * SIZE;
  }
}
