package dev.arkdb.cli.records;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.Words;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A record of an import: the value to store, and the key that one of its fields gives. */
public record KeyedRecord(long line, ByteString key, ByteString value) {
  public static final int MAX_KEY_BYTES = 1_024;
  public static final int MAX_VALUE_BYTES = (1 << 20) + (64 << 10);

  /** Throws {@link BadRecord} unless the set would take the key and the value. */
  public static KeyedRecord of(JsonRecords.Parsed record, String field) {
    long line = record.line();
    if (!record.fields().containsKey(field)) {
      String others =
          record.fields().keySet().stream()
              .limit(10)
              .map(Words::quoted)
              .collect(Collectors.joining(", "));
      throw new BadRecord(
          line,
          "The record has no field "
              + Words.quoted(field)
              + " for --key. "
              + (others.isEmpty() ? "It is empty." : "It has " + others + "."));
    }
    String text = keyText(record.fields().get(field), field, line);
    ByteString key = ByteString.copyFromUtf8(text);
    if (!key.toStringUtf8().equals(text)) {
      throw new BadRecord(line, "The key has half of a surrogate pair, which is not Unicode.");
    } else if (key.isEmpty() || key.size() > MAX_KEY_BYTES) {
      throw new BadRecord(
          line, "The key has " + Words.count(key.size(), "byte") + ", but must have 1 to 1,024.");
    }
    ByteString value = ByteString.copyFromUtf8(record.text());
    if (value.size() > MAX_VALUE_BYTES) {
      throw new BadRecord(
          line,
          "The record has "
              + Words.count(value.size(), "byte")
              + ", but a value may have "
              + Words.count(MAX_VALUE_BYTES, "byte")
              + ". Split it.");
    }
    return new KeyedRecord(line, key, value);
  }

  /** 7, 7.0 and "7" are one key, because tools rewrite each as the others. */
  private static String keyText(@Nullable Object value, String field, long line) {
    if (value instanceof String text) {
      return text;
    } else if (value instanceof BigDecimal number
        && Math.abs((long) number.scale()) <= MAX_KEY_BYTES) {
      return number.stripTrailingZeros().toPlainString();
    }
    String fault;
    if (value instanceof BigDecimal) {
      fault = "is a number too long for a key";
    } else if (value instanceof JsonRecords.Ambiguous) {
      fault = "comes twice in the record";
    } else {
      fault =
          "is "
              + (value instanceof Map<?, ?>
                  ? "an object"
                  : value instanceof List<?> ? "an array" : value)
              + ", but a key is a string or a number";
    }
    throw new BadRecord(line, "The field " + Words.quoted(field) + " " + fault + ".");
  }
}
