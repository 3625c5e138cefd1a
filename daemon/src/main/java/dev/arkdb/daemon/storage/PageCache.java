package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.log.Invariant;
import java.util.ArrayDeque;
import java.util.Arrays;
import org.eclipse.collections.api.map.primitive.IntObjectMap;
import org.eclipse.collections.impl.map.mutable.primitive.IntObjectHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The pages of a data file as the protocol thread sees them. A page is dirty (changed since the
 * last freeze), frozen (being written by a checkpoint, and never changed meanwhile) or clean.
 */
final class PageCache {
  private final DataFile file;

  /** Each page has one slot, its number modulo their count. */
  private final byte[][] clean;

  private final int[] cleanNumbers;

  /** Pages live too long to die young, so reusing them keeps the collector's pauses short. */
  private final ArrayDeque<byte[]> spare = new ArrayDeque<>();

  private IntObjectHashMap<byte[]> dirty = new IntObjectHashMap<>();
  private IntObjectHashMap<byte[]> frozen = new IntObjectHashMap<>();
  private int pages;

  PageCache(DataFile file, long cacheBytes) {
    this.file = file;
    pages = file.header().pages();
    cleanNumbers = new int[(int) Math.max(1, cacheBytes / Page.SIZE)];
    clean = new byte[cleanNumbers.length][];
  }

  int pages() {
    return pages;
  }

  long dirtyBytes() {
    return (long) dirty.size() * Page.SIZE;
  }

  /** Every new page is written, so that a page of zeros in the file is damage, not a hole. */
  void growTo(int count) {
    for (; pages < count; pages++) {
      byte[] page = allocate();
      Arrays.fill(page, (byte) 0);
      dirty.put(pages, page);
    }
  }

  /** The page, to be read before the next call. */
  byte[] read(int number) {
    byte[] page = dirty.get(number);
    if (page == null) {
      page = frozen.get(number);
    }
    if (page == null) {
      page = cached(number);
    }
    if (page == null) {
      page = load(number);
      keep(number, page);
    }
    return page;
  }

  /**
   * The page, to be changed before the next call.
   *
   * @param whole whether the caller overwrites all of it, which saves reading it
   */
  byte[] change(int number, boolean whole) {
    byte[] page = dirty.get(number);
    if (page != null) {
      return page;
    }
    page = cached(number);
    if (page != null) {
      clean[number % clean.length] = null;
    } else if (whole) {
      page = allocate();
    } else if (frozen.containsKey(number)) {
      page = allocate();
      System.arraycopy(frozen.get(number), 0, page, 0, Page.CONTENT);
    } else {
      page = load(number);
    }
    dirty.put(number, page);
    return page;
  }

  /** Hands the dirty pages to a checkpoint. Another thread may read them until {@link #thaw}. */
  IntObjectMap<byte[]> freeze() {
    Invariant.check(frozen.isEmpty(), "one checkpoint runs at a time");
    frozen = dirty;
    dirty = new IntObjectHashMap<>(frozen.size());
    return frozen;
  }

  /** Notes that the frozen pages are in the file. */
  void thaw() {
    frozen.forEachKeyValue(
        (number, page) -> {
          if (dirty.containsKey(number)) {
            recycle(page);
          } else {
            keep(number, page);
          }
        });
    frozen = new IntObjectHashMap<>();
  }

  private byte @Nullable [] cached(int number) {
    int slot = number % clean.length;
    return cleanNumbers[slot] == number ? clean[slot] : null;
  }

  private void keep(int number, byte[] page) {
    int slot = number % clean.length;
    byte[] evicted = clean[slot];
    if (evicted != null) {
      recycle(evicted);
    }
    clean[slot] = page;
    cleanNumbers[slot] = number;
  }

  private byte[] load(int number) {
    byte[] page = allocate();
    file.read(number, page);
    return page;
  }

  private byte[] allocate() {
    byte[] page = spare.pollLast();
    return page != null ? page : new byte[Page.SIZE];
  }

  private void recycle(byte[] page) {
    if (spare.size() < clean.length) {
      spare.add(page);
    }
  }
}
