package dev.arkdb.cli.records;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.Words;

/** A record of an import: a key and a value that the set would take. */
public record KeyedRecord(long line, ByteString key, ByteString value) {
  public static final int MAX_KEY_BYTES = 1_024;
  public static final int MAX_VALUE_BYTES = (1 << 20) + (64 << 10);

  /** Throws {@link BadRecord} if either is too long, or the key is empty. */
  public KeyedRecord {
    if (key.isEmpty() || key.size() > MAX_KEY_BYTES) {
      throw new BadRecord(
          line, "The key has " + Words.count(key.size(), "byte") + ", but must have 1 to 1,024.");
    } else if (value.size() > MAX_VALUE_BYTES) {
      throw new BadRecord(
          line,
          "The record has "
              + Words.count(value.size(), "byte")
              + ", but a value may have "
              + Words.count(MAX_VALUE_BYTES, "byte")
              + ". Split it.");
    }
  }
}
