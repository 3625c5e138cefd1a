package dev.arkdb.cli.output;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.google.protobuf.ByteString;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Writes JSON on one line. A full object mapper would double the time that a command takes. */
public final class Json {
  private static final JsonFactory FACTORY = new JsonFactory();

  private Json() {}

  /** An object, whose fields keep their order. */
  public static final class Fields {
    private final Map<String, @Nullable Object> values = new LinkedHashMap<>();

    /** Bytes that are not UTF-8 are written in Base64, under the name with "Base64" after it. */
    public Fields and(String name, @Nullable Object value) {
      if (value instanceof ByteString bytes) {
        return bytes.isValidUtf8()
            ? and(name, bytes.toStringUtf8())
            : and(name + "Base64", Base64.getEncoder().encodeToString(bytes.toByteArray()));
      }
      values.put(name, value);
      return this;
    }
  }

  public static Fields of(String name, @Nullable Object value) {
    return new Fields().and(name, value);
  }

  /** Takes Fields, maps, lists, numbers, booleans and null; anything else is written as text. */
  public static String write(Object value) {
    var text = new StringWriter();
    try (JsonGenerator out = FACTORY.createGenerator(text)) {
      write(value, out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return text.toString();
  }

  private static void write(@Nullable Object value, JsonGenerator out) throws IOException {
    if (value instanceof Fields fields) {
      write(fields.values, out);
    } else if (value instanceof Map<?, ?> map) {
      out.writeStartObject();
      for (Map.Entry<?, ?> field : map.entrySet()) {
        out.writeFieldName(field.getKey().toString());
        write(field.getValue(), out);
      }
      out.writeEndObject();
    } else if (value instanceof List<?> list) {
      out.writeStartArray();
      for (Object element : list) {
        write(element, out);
      }
      out.writeEndArray();
    } else if (value == null || value instanceof Number || value instanceof Boolean) {
      out.writeObject(value);
    } else {
      out.writeString(value.toString());
    }
  }
}
