package dev.arkdb.daemon.storage.oplog;

import dev.arkdb.daemon.log.Invariant;
import dev.arkdb.daemon.storage.disk.Disk;
import dev.arkdb.daemon.storage.disk.DiskPage;
import dev.arkdb.daemon.storage.disk.PagedVolume;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * Takes a MapDB table as MapDB writes it: from start to end, then the numbers at its head, then a
 * call of {@link #sync}. The pages go to the file with their checksums.
 */
final class SealingVolume extends PagedVolume {
  private static final int PAGES_PER_WRITE = 64;

  /** The journal's sync waits behind whatever the device is writing, so that is kept short. */
  private static final int PAGES_PER_SYNC = 128;

  private final Disk.File file;
  private final byte[] first = new byte[DiskPage.CONTENT];
  private final byte[] page = new byte[DiskPage.CONTENT];
  private final ByteBuffer run = ByteBuffer.allocate(PAGES_PER_WRITE * DiskPage.SIZE);
  private int filled;
  private int pages;

  SealingVolume(Disk.File file) {
    super((number, page) -> DiskPage.readNumbered(file, number, page), 0, 1);
    this.file = file;
  }

  int pages() {
    return pages;
  }

  @Override
  public long length() {
    return (long) pages * DiskPage.CONTENT + filled;
  }

  @Override
  public void putData(long offset, byte[] bytes, int from, int size) {
    Invariant.check(offset == length(), "MapDB writes a table from start to end");
    for (int done = 0; done < size; ) {
      int count = Math.min(size - done, DiskPage.CONTENT - filled);
      ByteBuffer.wrap(pages == 0 ? first : page).put(filled, bytes, from + done, count);
      done += count;
      filled += count;
      if (filled == DiskPage.CONTENT) {
        endPage();
      }
    }
  }

  @Override
  public void putLong(long offset, long value) {
    ByteBuffer.wrap(first).putLong(Math.toIntExact(offset), value);
  }

  private void endPage() {
    if (pages > 0) {
      DiskPage.write(pages, page, run);
    }
    pages++;
    filled = 0;
    if (pages % PAGES_PER_WRITE == 0) {
      writeRun();
    }
    if (pages % PAGES_PER_SYNC == 0) {
      file.sync();
    }
  }

  private void writeRun() {
    if (run.position() > 0) {
      file.write(DiskPage.position(pages) - run.position(), run.flip());
      run.clear();
    }
  }

  /** Writes what is left. The file's owner syncs it. */
  @Override
  public void sync() {
    if (filled > 0) {
      Arrays.fill(page, filled, page.length, (byte) 0);
      endPage();
    }
    writeRun();
    DiskPage.write(0, first, run);
    file.write(DiskPage.position(0), run.flip());
  }

  @Override
  public boolean isReadOnly() {
    return false;
  }
}
