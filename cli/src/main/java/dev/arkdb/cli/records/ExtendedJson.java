package dev.arkdb.cli.records;

import com.google.protobuf.ByteString;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.Base64;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** MongoDB's Extended JSON, as far as ids go. Its relaxed and canonical forms give the same key. */
final class ExtendedJson {
  private static final int LONGEST_NUMBER = 1_000;

  private ExtendedJson() {}

  /** The string, number or bytes that a wrapper stands for. Anything else is returned as it is. */
  static @Nullable Object plain(@Nullable Object value) {
    if (!(value instanceof Map<?, ?> wrapper) || wrapper.size() != 1) {
      return value;
    }
    Map.Entry<?, ?> only = wrapper.entrySet().iterator().next();
    try {
      return Objects.requireNonNullElse(unwrap(only.getKey().toString(), only.getValue()), value);
    } catch (IllegalArgumentException | ArithmeticException | DateTimeException malformed) {
      return value;
    }
  }

  private static @Nullable Object unwrap(String type, @Nullable Object inside) {
    return switch (type) {
      case "$oid", "$uuid" -> inside instanceof String text ? text : null;
      case "$numberInt", "$numberLong", "$numberDouble", "$numberDecimal" ->
          inside instanceof String text && text.length() <= LONGEST_NUMBER
              ? new BigDecimal(text)
              : null;
      case "$date" -> date(plain(inside));
      case "$binary" -> inside instanceof Map<?, ?> fields ? binary(fields) : null;
      default -> null;
    };
  }

  private static @Nullable String date(@Nullable Object moment) {
    if (moment instanceof BigDecimal millis && Math.abs((long) millis.scale()) < 20) {
      return Instant.ofEpochMilli(millis.longValueExact()).toString();
    }
    return moment instanceof String text ? OffsetDateTime.parse(text).toInstant().toString() : null;
  }

  private static @Nullable Object binary(Map<?, ?> fields) {
    if (!(fields.get("base64") instanceof String encoded)) {
      return null;
    }
    ByteBuffer bytes = ByteBuffer.wrap(Base64.getDecoder().decode(encoded));
    boolean isUuid =
        String.valueOf(fields.get("subType")).matches("0?4") && bytes.remaining() == 16;
    return isUuid
        ? new UUID(bytes.getLong(), bytes.getLong()).toString()
        : ByteString.copyFrom(bytes);
  }
}
