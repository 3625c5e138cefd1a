package dev.arkdb.cli.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.Range;
import dev.arkdb.client.Version;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The fields of one JSON object, such as an operation or a comparison. */
public final class ObjectFields {
  public static final List<String> RANGE = List.of("prefix", "from", "before");
  private static final Set<String> BYTES = Set.of("key", "value", "prefix", "from", "before");

  private final long line;
  private final String kind;
  private final Map<?, ?> fields;

  /** The kind begins a sentence, as "An operation" does. */
  public ObjectFields(long line, String kind, @Nullable Object object) {
    this.line = line;
    this.kind = kind;
    if (!(object instanceof Map<?, ?> map)) {
      throw bad(kind + " must be an object.");
    }
    fields = map;
  }

  /** A misspelt condition would otherwise make a write unconditional. */
  public void allowOnly(List<String> first, String... more) {
    List<String> known =
        Stream.concat(first.stream(), Stream.of(more))
            .flatMap(
                name -> BYTES.contains(name) ? Stream.of(name, name + "Base64") : Stream.of(name))
            .toList();
    for (Object name : fields.keySet()) {
      if (!known.contains(name)) {
        throw bad(
            kind
                + " has no field "
                + Words.quoted(name.toString())
                + ". It has "
                + String.join(", ", known)
                + ".");
      }
    }
  }

  public boolean has(String name) {
    return fields.containsKey(name) || fields.containsKey(name + "Base64");
  }

  public String text(String name) {
    if (fields.get(name) instanceof String text && UTF_8.newEncoder().canEncode(text)) {
      return text;
    }
    throw bad(kind + " needs one field \"" + name + "\", a string.");
  }

  public ByteString bytes(String name) {
    String encoded = name + "Base64";
    if (!fields.containsKey(encoded)) {
      return ByteString.copyFromUtf8(text(name));
    } else if (fields.containsKey(name)) {
      throw bad(kind + " has both \"" + name + "\" and \"" + encoded + "\".");
    }
    return base64(encoded);
  }

  ByteString base64(String name) {
    try {
      return ByteString.copyFrom(Base64.getDecoder().decode(text(name)));
    } catch (IllegalArgumentException e) {
      throw bad("The field \"" + name + "\" is not Base64.");
    }
  }

  public long number(String name) {
    try {
      if (fields.get(name) instanceof BigDecimal number && Math.abs((long) number.scale()) < 100) {
        return number.longValueExact();
      }
    } catch (ArithmeticException e) {
      // It has a fraction or is too large, which the message below covers.
    }
    throw bad("The field \"" + name + "\" must be a whole number of at most 64 bits.");
  }

  public boolean truth(String name) {
    if (fields.get(name) instanceof Boolean truth) {
      return truth;
    }
    throw bad("The field \"" + name + "\" must be true or false.");
  }

  public Version version(String name) {
    try {
      return Version.parse(text(name));
    } catch (IllegalArgumentException e) {
      throw bad("The field \"" + name + "\" must be a version, such as \"3.17\".");
    }
  }

  Instant time(String name) {
    try {
      return Instant.parse(text(name));
    } catch (DateTimeParseException e) {
      throw bad("The field \"" + name + "\" must be a time, such as \"2026-05-01T09:30:00Z\".");
    }
  }

  public long lease() {
    if (!text("lease").matches("[0-7][0-9a-fA-F]{15}")) {
      throw bad("The field \"lease\" must be a lease's id, which has 16 hexadecimal digits.");
    }
    return Long.parseLong(text("lease"), 16);
  }

  /** A forgotten bound must not mean every key, so one has to be given, if only as "". */
  public Range range() {
    if (RANGE.stream().noneMatch(this::has)) {
      throw bad(kind + " on a range needs \"prefix\", \"from\" or \"before\".");
    }
    Range range = has("prefix") ? Range.prefix(bytes("prefix")) : Range.ALL;
    range = has("from") ? range.from(bytes("from")) : range;
    return has("before") ? range.before(bytes("before")) : range;
  }

  /** It is empty if the field is missing. */
  public List<?> list(String name) {
    if (fields.get(name) instanceof List<?> list) {
      return list;
    } else if (has(name)) {
      throw bad("There must be one field \"" + name + "\", an array.");
    }
    return List.of();
  }

  public BadRecord bad(String fault) {
    return new BadRecord(line, fault);
  }
}
