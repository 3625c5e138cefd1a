package dev.arkdb.daemon.storage;

import java.nio.ByteBuffer;
import org.eclipse.collections.api.map.primitive.IntObjectMap;

/**
 * The file of pages, which moves from one checkpoint to the next whole or not at all. Pages that
 * are about to be overwritten go to the redo file first, and the header says when it is needed: so
 * a torn redo file is never read, and a damaged one is never ignored.
 */
final class DataFile implements AutoCloseable {
  static final String NAME = "data";
  static final String REDO = "redo";

  private static final int PAGES_PER_WRITE = 64;

  /** The journal's sync waits behind whatever the device is writing, so that is kept short. */
  private static final int PAGES_PER_SYNC = 1024;

  /** What a checkpoint is, apart from its pages. */
  record Header(long storageId, Epoch epoch, int pages) {}

  private final Disk.File file;
  private volatile Header header;

  private volatile double progress;

  /** The pages that the checkpoint under way has to write, counting twice those with a redo. */
  private int work;

  private DataFile(Disk.File file, Header header) {
    this.file = file;
    this.header = header;
  }

  /** A file with no pages, which means nothing until it is {@linkplain #finish finished}. */
  static DataFile empty(Disk.File file) {
    file.truncate(0);
    return new DataFile(file, new Header(0, new Epoch(0, 0), 0));
  }

  /** Opens the file, and completes a checkpoint that was interrupted. */
  static DataFile recover(Disk.File file, Disk.File redo) {
    long[] fields = FileHeader.DATA.read(file);
    long pages = fields[3];
    if (pages <= 0 || pages > Math.min(Integer.MAX_VALUE, file.size() / Page.SIZE - 1)) {
      throw StorageException.damaged(file.describe(), "it is shorter than its header says");
    }
    var header = new Header(fields[0], new Epoch(fields[1], fields[2]), (int) pages);
    var data = new DataFile(file, header);
    if (fields[4] != 0) {
      // After a kill, what was just read may be in the kernel's cache alone.
      data.writeHeader(header, true);
      data.replay(redo);
    }
    data.writeHeader(header, false);
    return data;
  }

  private void replay(Disk.File redo) {
    long[] fields = FileHeader.REDO.read(redo);
    if (!new Epoch(fields[0], fields[1]).equals(header.epoch())) {
      throw StorageException.damaged(redo.describe(), "it belongs to another checkpoint");
    }
    var page = new byte[Page.SIZE];
    for (int index = 0; index < fields[2]; index++) {
      int number = Page.read(redo, Page.position(index), page);
      if (number < 0 || number >= header.pages()) {
        throw StorageException.damaged(redo.describe(), "it names a page that does not exist");
      }
      file.write(Page.position(number), ByteBuffer.wrap(page));
    }
    file.sync();
  }

  Header header() {
    return header;
  }

  /** How much of the checkpoint under way is done, from 0 to 1. Any thread may ask. */
  double progress() {
    return progress;
  }

  String describe() {
    return file.describe();
  }

  void read(int number, byte[] page) {
    if (Page.read(file, Page.position(number), page) != number) {
      throw StorageException.damaged(describe(), "page " + number + " holds another page");
    }
  }

  /** Reads some pages for their checksums. Returns the next to read, or 0 after the last. */
  int check(int from, int count) {
    var page = new byte[Page.SIZE];
    int end = (int) Math.min(header.pages(), (long) from + count);
    for (int number = from; number < end; number++) {
      read(number, page);
    }
    return end == header.pages() ? 0 : end;
  }

  /**
   * The first half of a checkpoint, which takes all the room that it needs and changes nothing that
   * is in use. Returns false if there was no room, and may then be called again.
   */
  boolean prepare(Header next, IntObjectMap<byte[]> pages, Disk.File redo) {
    // Nothing refers to pages past the old end yet, so they need no redo.
    int[] added = pages.keySet().select(number -> number >= header.pages()).toSortedArray();
    int[] overwritten = overwritten(pages);
    Epoch epoch = next.epoch();
    work = Math.max(1, added.length + 2 * overwritten.length);
    progress = 0;
    try {
      if (added.length > 0) {
        writeAndSync(file, added, pages, true);
      }
      redo.write(0, FileHeader.REDO.encode(epoch.salt(), epoch.generation(), overwritten.length));
      writeAndSync(redo, overwritten, pages, false);
      return true;
    } catch (StorageException e) {
      if (e.kind() != StorageException.Kind.FULL) {
        throw e;
      }
      return false;
    }
  }

  /** The second half. Once its first header is durable, the checkpoint survives any crash. */
  void apply(Header next, IntObjectMap<byte[]> pages) {
    writeHeader(next, true);
    writeAndSync(file, overwritten(pages), pages, true);
    writeHeader(next, false);
    progress = 0;
  }

  private int[] overwritten(IntObjectMap<byte[]> pages) {
    return pages.keySet().select(number -> number < header.pages()).toSortedArray();
  }

  /** Writes pages of a file that is not in use yet, with no sync. */
  void write(IntObjectMap<byte[]> pages) {
    int[] numbers = pages.keySet().toSortedArray();
    write(file, numbers, 0, numbers.length, pages, true);
  }

  void sync() {
    file.sync();
  }

  /** Makes a file that is not in use yet complete and durable. */
  void finish(Header first) {
    writeHeader(first, false);
  }

  private void writeHeader(Header next, boolean applying) {
    Epoch epoch = next.epoch();
    file.write(
        0,
        FileHeader.DATA.encode(
            next.storageId(), epoch.salt(), epoch.generation(), next.pages(), applying ? 1 : 0));
    file.sync();
    if (!applying) {
      header = next;
    }
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // Only the checkpoint's worker writes it.
  private void writeAndSync(
      Disk.File to, int[] numbers, IntObjectMap<byte[]> pages, boolean inPlace) {
    int from = 0;
    do {
      int end = Math.min(numbers.length, from + PAGES_PER_SYNC);
      write(to, numbers, from, end, pages, inPlace);
      to.sync();
      progress += (double) (end - from) / work;
      from = end;
    } while (from < numbers.length);
  }

  private static void write(
      Disk.File to, int[] numbers, int from, int end, IntObjectMap<byte[]> pages, boolean inPlace) {
    ByteBuffer run = ByteBuffer.allocate(Math.min(end - from, PAGES_PER_WRITE) * Page.SIZE);
    int first = from;
    for (int i = from; i < end; i++) {
      Page.write(numbers[i], pages.get(numbers[i]), run);
      if (i + 1 == end || !run.hasRemaining() || (inPlace && numbers[i + 1] != numbers[i] + 1)) {
        to.write(Page.position(inPlace ? numbers[first] : first), run.flip());
        run.clear();
        first = i + 1;
      }
    }
  }

  @Override
  public void close() {
    file.close();
  }
}
