package dev.arkdb.daemon.storage.disk;

import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.MessageLite;
import com.google.protobuf.WireFormat;
import java.io.IOException;
import java.util.Arrays;

/** Protobuf messages one after another, encoded as a repeated field with the number 1. */
public final class MessageBuffer {
  private static final int USUAL = 256 << 10;

  private byte[] bytes = new byte[1024];
  private int size;

  public void add(MessageLite message) {
    int length = CodedOutputStream.computeMessageSize(1, message);
    reserve(length);
    try {
      CodedOutputStream.newInstance(bytes, size, length).writeMessage(1, message);
    } catch (IOException e) {
      throw new IllegalStateException("A message outgrew its computed size", e);
    }
    size += length;
  }

  /** Adds a message whose only field is another message, which is encoded already. */
  public void addHolding(int field, byte[] inner) {
    int holder = CodedOutputStream.computeByteArraySize(field, inner);
    int length = 1 + CodedOutputStream.computeUInt32SizeNoTag(holder) + holder;
    reserve(length);
    try {
      CodedOutputStream out = CodedOutputStream.newInstance(bytes, size, length);
      out.writeTag(1, WireFormat.WIRETYPE_LENGTH_DELIMITED);
      out.writeUInt32NoTag(holder);
      out.writeByteArray(field, inner);
    } catch (IOException e) {
      throw new IllegalStateException("A message outgrew its computed size", e);
    }
    size += length;
  }

  private void reserve(int length) {
    if (bytes.length - size < length) {
      bytes = Arrays.copyOf(bytes, Math.max(size + length, bytes.length + bytes.length / 2));
    }
  }

  public int size() {
    return size;
  }

  /** Returns the messages, and forgets them. */
  public byte[] take() {
    byte[] taken = Arrays.copyOf(bytes, size);
    size = 0;
    if (bytes.length > USUAL) {
      bytes = new byte[USUAL];
    }
    return taken;
  }
}
