package dev.arkdb.cli.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.cli.Json;
import dev.arkdb.cli.Words;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Condition;
import dev.arkdb.client.Version;
import java.math.BigDecimal;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Batches as JSON: what {@code ark rollbacks} writes and {@code ark batch} reads. */
public final class BatchFormat {
  private static final List<String> FIELDS =
      List.of(
          "op",
          "collection",
          "key",
          "keyBase64",
          "value",
          "valueBase64",
          "by",
          "ifVersion",
          "ifAbsent");

  private final long line;
  private final Map<?, ?> fields;

  private BatchFormat(long line, Map<?, ?> fields) {
    this.line = line;
    this.fields = fields;
  }

  /** A put or a delete as JSON. */
  public static Json.Fields write(Operation operation) {
    Json.Fields json =
        Json.of("op", operation.hasPut() ? "put" : "delete")
            .and("collection", operation.getCollection())
            .and("key", operation.getKey());
    return operation.hasPut() ? json.and("value", operation.getPut()) : json;
  }

  /** The batch in a record's "operations". Its other fields are remarks. */
  public static Batch read(JsonRecords.Parsed record) {
    if (!(record.fields().get("operations") instanceof List<?> operations)
        || operations.isEmpty()) {
      throw new BadRecord(
          record.line(),
          "The record needs one field \"operations\", an array of one or more objects.");
    }
    var batch = new Batch();
    for (Object operation : operations) {
      if (!(operation instanceof Map<?, ?> fields)) {
        throw new BadRecord(record.line(), "Each of the operations must be an object.");
      }
      new BatchFormat(record.line(), fields).addTo(batch);
    }
    return batch;
  }

  private void addTo(Batch batch) {
    // A misspelt condition would otherwise make the write unconditional.
    for (Object name : fields.keySet()) {
      if (!FIELDS.contains(name)) {
        throw bad(
            "An operation has no field "
                + Words.quoted(name.toString())
                + ". It has "
                + String.join(", ", FIELDS)
                + ".");
      }
    }
    String op = text("op");
    switch (op) {
      case "put" -> batch.put(text("collection"), bytes("key"), bytes("value"), condition());
      case "delete" -> batch.delete(text("collection"), bytes("key"), condition());
      case "incr" -> batch.increment(text("collection"), bytes("key"), by(), condition());
      default -> throw bad("The op " + Words.quoted(op) + " is none of put, delete and incr.");
    }
  }

  private String text(String name) {
    if (fields.get(name) instanceof String text && UTF_8.newEncoder().canEncode(text)) {
      return text;
    }
    throw bad("An operation needs one field \"" + name + "\", a string.");
  }

  private ByteString bytes(String name) {
    String encoded = name + "Base64";
    if (!fields.containsKey(encoded)) {
      return ByteString.copyFromUtf8(text(name));
    } else if (fields.containsKey(name)) {
      throw bad("An operation has both \"" + name + "\" and \"" + encoded + "\".");
    }
    try {
      return ByteString.copyFrom(Base64.getDecoder().decode(text(encoded)));
    } catch (IllegalArgumentException e) {
      throw bad("The field \"" + encoded + "\" is not Base64.");
    }
  }

  private long by() {
    try {
      if (!fields.containsKey("by")) {
        return 1;
      } else if (fields.get("by") instanceof BigDecimal number
          && Math.abs((long) number.scale()) < 100) {
        return number.longValueExact();
      }
    } catch (ArithmeticException e) {
      // The same message serves.
    }
    throw bad("The field \"by\" must be a whole number of at most 64 bits.");
  }

  private Condition condition() {
    if (fields.containsKey("ifAbsent")) {
      if (!Objects.equals(fields.get("ifAbsent"), true) || fields.containsKey("ifVersion")) {
        throw bad("The field \"ifAbsent\" must be true, and cannot go with \"ifVersion\".");
      }
      return Condition.ABSENT;
    }
    try {
      return fields.containsKey("ifVersion")
          ? Condition.version(Version.parse(text("ifVersion")))
          : Condition.NONE;
    } catch (IllegalArgumentException e) {
      throw bad("The field \"ifVersion\" must be a version, such as \"3.17\".");
    }
  }

  private BadRecord bad(String fault) {
    return new BadRecord(line, fault);
  }
}
