package dev.arkdb.cli.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.transport.KeyLimits;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Finds the key of a JSON object by --key: a field's name, or a path with dots. */
record DocumentKey(String path) {
  private enum Absent {
    FIELD
  }

  boolean isIn(Map<?, ?> fields) {
    return find(fields, path) != Absent.FIELD;
  }

  ByteString of(Map<?, ?> fields, long line) {
    Object value = find(fields, path);
    if (value == Absent.FIELD) {
      String others =
          fields.keySet().stream()
              .limit(10)
              .map(name -> Words.quoted(name.toString()))
              .collect(Collectors.joining(", "));
      throw new BadRecord(
          line,
          "The record has no field "
              + Words.quoted(path)
              + " for --key. "
              + (others.isEmpty() ? "It is empty." : "It has " + others + "."));
    }
    value = ExtendedJson.plain(value);
    if (value instanceof ByteString bytes) {
      return bytes;
    }
    String text = text(value, line);
    if (!UTF_8.newEncoder().canEncode(text)) {
      throw new BadRecord(line, "The key has half of a surrogate pair, which is not Unicode.");
    }
    return ByteString.copyFromUtf8(text);
  }

  /** A field whose own name has a dot comes before a path. */
  private static @Nullable Object find(@Nullable Object within, String path) {
    Object whole = child(within, path);
    if (whole != Absent.FIELD) {
      return whole;
    }
    for (int dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1)) {
      Object step = child(within, path.substring(0, dot));
      if (step != Absent.FIELD) {
        return step instanceof JsonRecords.Ambiguous ? step : find(step, path.substring(dot + 1));
      }
    }
    return Absent.FIELD;
  }

  private static @Nullable Object child(@Nullable Object parent, String name) {
    if (parent instanceof List<?> list && name.matches("[0-9]{1,9}")) {
      int index = Integer.parseInt(name);
      return index < list.size() ? list.get(index) : Absent.FIELD;
    }
    if (!(parent instanceof Map<?, ?> fields)) {
      return Absent.FIELD;
    } else if (fields.containsKey(name)) {
      return fields.get(name);
    }
    List<?> inAnotherCase =
        fields.keySet().stream().filter(other -> name.equalsIgnoreCase(other.toString())).toList();
    return switch (inAnotherCase.size()) {
      case 0 -> Absent.FIELD;
      case 1 -> fields.get(inAnotherCase.get(0));
      default -> JsonRecords.Ambiguous.REPEATED;
    };
  }

  /** 7, 7.0 and "7" are one key, because tools rewrite each as the others. */
  private String text(@Nullable Object value, long line) {
    if (value instanceof String text) {
      return text;
    } else if (value instanceof BigDecimal number
        && Math.abs((long) number.scale()) <= KeyLimits.USUAL.key()) {
      return number.stripTrailingZeros().toPlainString();
    }
    String fault;
    if (value instanceof BigDecimal) {
      fault = "is a number too long for a key";
    } else if (value instanceof JsonRecords.Ambiguous) {
      fault = "comes twice in the record";
    } else if (value instanceof Map<?, ?>) {
      fault = "is an object, but a key is a string or a number. Name a field in it, after a dot";
    } else {
      fault =
          "is "
              + (value instanceof List<?> ? "an array" : value)
              + ", but a key is a string or a number";
    }
    throw new BadRecord(line, "The field " + Words.quoted(path) + " " + fault + ".");
  }
}
