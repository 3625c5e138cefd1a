package dev.arkdb.daemon.storage.disk;

import java.io.File;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.mapdb.DataInput2;
import org.mapdb.volume.Volume;

/**
 * MapDB's address space, read from {@link DiskPage pages} with checksums. MapDB checks no data, and
 * would follow a damaged length or offset anywhere. One thread uses it.
 */
public class PagedVolume extends Volume {
  /** Where the pages come from. */
  public interface Pages {
    /** Fills the array with a page that has been checked. */
    void read(int number, byte[] page);
  }

  private final Pages pages;
  private final long length;

  /** Each page has one slot, its number modulo their count. */
  private final byte[][] cached;

  private final int[] numbers;

  public PagedVolume(Pages pages, long pageCount, int cachedPages) {
    this.pages = pages;
    length = pageCount * DiskPage.CONTENT;
    cached = new byte[cachedPages][];
    numbers = new int[cachedPages];
    Arrays.fill(numbers, -1);
  }

  private byte[] page(long offset) {
    int number = Math.toIntExact(offset / DiskPage.CONTENT);
    int slot = number % numbers.length;
    if (numbers[slot] != number) {
      if (cached[slot] == null) {
        cached[slot] = new byte[DiskPage.SIZE];
      }
      numbers[slot] = -1;
      pages.read(number, cached[slot]);
      numbers[slot] = number;
    }
    return cached[slot];
  }

  @Override
  public void getData(long offset, byte[] bytes, int from, int size) {
    for (int done = 0; done < size; ) {
      int within = (int) ((offset + done) % DiskPage.CONTENT);
      int count = Math.min(size - done, DiskPage.CONTENT - within);
      System.arraycopy(page(offset + done), within, bytes, from + done, count);
      done += count;
    }
  }

  private byte[] read(long offset, int size) {
    var bytes = new byte[size];
    getData(offset, bytes, 0, size);
    return bytes;
  }

  @Override
  public DataInput2 getDataInput(long offset, int size) {
    return new DataInput2.ByteArray(read(offset, size));
  }

  @Override
  public long getLong(long offset) {
    return ByteBuffer.wrap(read(offset, Long.BYTES)).getLong();
  }

  @Override
  public int getInt(long offset) {
    return ByteBuffer.wrap(read(offset, Integer.BYTES)).getInt();
  }

  @Override
  public byte getByte(long offset) {
    return read(offset, 1)[0];
  }

  @Override
  public long length() {
    return length;
  }

  @Override
  public void putData(long offset, byte[] bytes, int from, int size) {
    throw readOnly();
  }

  @Override
  public void putData(long offset, ByteBuffer buffer) {
    throw readOnly();
  }

  @Override
  public void putLong(long offset, long value) {
    throw readOnly();
  }

  @Override
  public void putInt(long offset, int value) {
    throw readOnly();
  }

  @Override
  public void putByte(long offset, byte value) {
    throw readOnly();
  }

  @Override
  public void clear(long start, long end) {
    throw readOnly();
  }

  @Override
  public void truncate(long size) {
    throw readOnly();
  }

  private static UnsupportedOperationException readOnly() {
    return new UnsupportedOperationException("A MapDB file is never changed in place");
  }

  @Override
  public void ensureAvailable(long offset) {}

  @Override
  public void sync() {}

  @Override
  public void close() {}

  @Override
  public int sliceSize() {
    return -1;
  }

  @Override
  public boolean isSliced() {
    return false;
  }

  @Override
  public boolean isReadOnly() {
    return true;
  }

  @Override
  public @Nullable File getFile() {
    return null;
  }

  @Override
  public boolean getFileLocked() {
    return false;
  }
}
