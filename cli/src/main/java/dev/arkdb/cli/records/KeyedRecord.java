package dev.arkdb.cli.records;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.transport.KeyLimits;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A record of an import. The expiry is null if the key is permanent. */
public record KeyedRecord(long line, ByteString key, ByteString value, @Nullable Expiry expiry) {
  public KeyedRecord(long line, ByteString key, ByteString value) {
    this(line, key, value, null);
  }

  /** It is 0 if the key is permanent. */
  public long lease() {
    return expiry == null ? 0 : expiry.lease();
  }

  /** Throws {@link BadRecord} if the key or the value is too long, or the key is empty. */
  KeyedRecord within(KeyLimits limits) {
    if (key.isEmpty() || key.size() > limits.key()) {
      throw new BadRecord(
          line,
          "The key has %s, but must have 1 to %s."
              .formatted(
                  Words.count(key.size(), "byte"),
                  String.format(Locale.ROOT, "%,d", limits.key())));
    } else if (value.size() > limits.value()) {
      throw new BadRecord(
          line,
          "The record has "
              + Words.count(value.size(), "byte")
              + ", but a value may have "
              + Words.count(limits.value(), "byte")
              + ". Split it.");
    }
    return this;
  }
}
