package dev.arkdb.daemon.storage;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.MessageLite;
import java.io.IOException;
import java.util.Arrays;

/** Protobuf messages one after another, encoded as a repeated field with the number 1. */
final class MessageBuffer {
  private static final int USUAL = 256 << 10;

  private byte[] bytes = new byte[1024];
  private int size;

  void add(MessageLite message) {
    int length = CodedOutputStream.computeMessageSize(1, message);
    reserve(length);
    try {
      CodedOutputStream.newInstance(bytes, size, length).writeMessage(1, message);
    } catch (IOException e) {
      throw new IllegalStateException("A message outgrew its computed size", e);
    }
    size += length;
  }

  void addEncoded(ByteString messages) {
    reserve(messages.size());
    messages.copyTo(bytes, size);
    size += messages.size();
  }

  private void reserve(int length) {
    if (bytes.length - size < length) {
      bytes = Arrays.copyOf(bytes, Math.max(size + length, bytes.length + bytes.length / 2));
    }
  }

  int size() {
    return size;
  }

  byte[] copy() {
    return Arrays.copyOf(bytes, size);
  }

  /** Returns the messages, and forgets them. */
  byte[] take() {
    byte[] taken = copy();
    size = 0;
    if (bytes.length > USUAL) {
      bytes = new byte[USUAL];
    }
    return taken;
  }
}
