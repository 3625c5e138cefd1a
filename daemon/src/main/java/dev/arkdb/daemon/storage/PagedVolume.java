package dev.arkdb.daemon.storage;

import java.io.File;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;
import org.mapdb.DataIO;
import org.mapdb.DataInput2;
import org.mapdb.volume.Volume;

/**
 * MapDB's address space, laid over the page cache. MapDB checks no data and does not survive a
 * crash while it writes, so it never touches the file itself.
 */
final class PagedVolume extends Volume {
  private final PageCache pages;

  PagedVolume(PageCache pages) {
    this.pages = pages;
  }

  private static int number(long offset) {
    return Math.toIntExact(offset / Page.CONTENT);
  }

  private static int within(long offset) {
    return (int) (offset % Page.CONTENT);
  }

  @Override
  public void ensureAvailable(long offset) {
    pages.growTo(number(offset + Page.CONTENT - 1));
  }

  @Override
  public long length() {
    return (long) pages.pages() * Page.CONTENT;
  }

  @Override
  public long getLong(long offset) {
    return DataIO.getLong(pages.read(number(offset)), within(offset));
  }

  @Override
  public int getInt(long offset) {
    return DataIO.getInt(pages.read(number(offset)), within(offset));
  }

  @Override
  public byte getByte(long offset) {
    return pages.read(number(offset))[within(offset)];
  }

  @Override
  public void putLong(long offset, long value) {
    DataIO.putLong(pages.change(number(offset), false), within(offset), value);
  }

  @Override
  public void putInt(long offset, int value) {
    DataIO.putInt(pages.change(number(offset), false), within(offset), value);
  }

  @Override
  public void putByte(long offset, byte value) {
    pages.change(number(offset), false)[within(offset)] = value;
  }

  @Override
  public DataInput2 getDataInput(long offset, int size) {
    if (within(offset) + size <= Page.CONTENT) {
      return new DataInput2.ByteArray(pages.read(number(offset)), within(offset));
    }
    var bytes = new byte[size];
    getData(offset, bytes, 0, size);
    return new DataInput2.ByteArray(bytes);
  }

  @Override
  public void getData(long offset, byte[] bytes, int from, int size) {
    for (int done = 0; done < size; ) {
      long at = offset + done;
      int count = Math.min(size - done, Page.CONTENT - within(at));
      System.arraycopy(pages.read(number(at)), within(at), bytes, from + done, count);
      done += count;
    }
  }

  @Override
  public void putData(long offset, byte[] bytes, int from, int size) {
    for (int done = 0; done < size; ) {
      long at = offset + done;
      int count = Math.min(size - done, Page.CONTENT - within(at));
      byte[] page = pages.change(number(at), count == Page.CONTENT);
      System.arraycopy(bytes, from + done, page, within(at), count);
      done += count;
    }
  }

  @Override
  public void putData(long offset, ByteBuffer buffer) {
    var bytes = new byte[buffer.remaining()];
    buffer.get(bytes);
    putData(offset, bytes, 0, bytes.length);
  }

  @Override
  public void clear(long start, long end) {
    var zeros = new byte[Math.toIntExact(end - start)];
    putData(start, zeros, 0, zeros.length);
  }

  @Override
  public void truncate(long size) {
    throw new UnsupportedOperationException("The data file never shrinks");
  }

  /** Only a checkpoint makes pages durable. */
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
    return false;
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
