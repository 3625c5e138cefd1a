package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.log.Bytes;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.mapdb.DataIO;

/**
 * An immutable node of the {@link Index}: sorted keys, each with a record id. It is searched in its
 * stored form: a leaf flag, a count, the end of each item, and the items (an id, then a key).
 */
final class Node {
  /** Nodes are padded to this size, so that most changes overwrite one piece in place. */
  private static final int SIZE = Records.capacity(2048);

  private static final int HEADER = 1 + Integer.BYTES;

  static final Node EMPTY_LEAF = join(true);

  private final byte[] bytes;
  private final int count;

  Node(byte[] bytes) {
    this.bytes = bytes;
    count = DataIO.getInt(bytes, 1);
  }

  /** A branch with one child, which takes every key. */
  static Node above(long child) {
    return join(false).with(0, Bytes.EMPTY.array(), child);
  }

  byte[] bytes() {
    return bytes;
  }

  boolean isLeaf() {
    return bytes[0] != 0;
  }

  int count() {
    return count;
  }

  boolean isTooLarge() {
    return start(count) > SIZE && count >= 4;
  }

  boolean isTooSmall() {
    return start(count) < SIZE / 4 || count < 2;
  }

  long id(int index) {
    return DataIO.getLong(bytes, start(index));
  }

  byte[] key(int index) {
    return Arrays.copyOfRange(bytes, start(index) + Long.BYTES, start(index + 1));
  }

  /** As {@link Arrays#binarySearch}. */
  int search(byte[] key) {
    int low = 0;
    int high = count - 1;
    while (low <= high) {
      int middle = (low + high) >>> 1;
      int order =
          Arrays.compareUnsigned(
              bytes, start(middle) + Long.BYTES, start(middle + 1), key, 0, key.length);
      if (order == 0) {
        return middle;
      } else if (order < 0) {
        low = middle + 1;
      } else {
        high = middle - 1;
      }
    }
    return -low - 1;
  }

  /** In a branch each key is the least that its child may hold. */
  int childFor(byte[] key) {
    int index = search(key);
    return index >= 0 ? index : Math.max(0, -index - 2);
  }

  Node with(int index, byte[] key, long id) {
    int item = Long.BYTES + key.length;
    ByteBuffer one = ByteBuffer.allocate(HEADER + Integer.BYTES + item);
    var added = new Node(one.put(bytes[0]).putInt(1).putInt(item).putLong(id).put(key).array());
    return join(
        isLeaf(), new Run(this, 0, index), new Run(added, 0, 1), new Run(this, index, count));
  }

  Node withId(int index, long id) {
    byte[] changed = bytes.clone();
    DataIO.putLong(changed, start(index), id);
    return new Node(changed);
  }

  Node without(int index) {
    return join(isLeaf(), new Run(this, 0, index), new Run(this, index + 1, count));
  }

  Node slice(int from, int to) {
    return join(isLeaf(), new Run(this, from, to));
  }

  Node followedBy(Node right) {
    return join(isLeaf(), new Run(this, 0, count), new Run(right, 0, right.count));
  }

  private int start(int index) {
    return HEADER + count * Integer.BYTES + offset(index);
  }

  private int offset(int index) {
    return index == 0 ? 0 : DataIO.getInt(bytes, HEADER + (index - 1) * Integer.BYTES);
  }

  private record Run(Node node, int from, int to) {
    int size() {
      return node.offset(to) - node.offset(from);
    }
  }

  private static Node join(boolean leaf, Run... runs) {
    int count = 0;
    int size = 0;
    for (Run run : runs) {
      count += run.to - run.from;
      size += run.size();
    }
    int items = HEADER + count * Integer.BYTES;
    var bytes = new byte[Math.max(SIZE, items + size)];
    bytes[0] = (byte) (leaf ? 1 : 0);
    DataIO.putInt(bytes, 1, count);
    int end = HEADER;
    int filled = 0;
    for (Run run : runs) {
      int shift = filled - run.node.offset(run.from);
      for (int i = run.from; i < run.to; i++, end += Integer.BYTES) {
        DataIO.putInt(bytes, end, run.node.offset(i + 1) + shift);
      }
      System.arraycopy(run.node.bytes, run.node.start(run.from), bytes, items + filled, run.size());
      filled += run.size();
    }
    return new Node(bytes);
  }
}
