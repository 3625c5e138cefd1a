package dev.arkdb.cli.records.writes;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Words;
import dev.arkdb.cli.records.BadRecord;
import dev.arkdb.cli.records.JsonRecords;
import dev.arkdb.cli.records.ObjectFields;
import dev.arkdb.client.Batch;
import dev.arkdb.client.Condition;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;

/** Batches as JSON: what {@code ark rollbacks} writes and {@code ark batch} reads. */
public final class BatchFormat {
  private static final List<String> ON_KEY =
      List.of("op", "collection", "key", "ifVersion", "ifAbsent");

  /**
   * Other fields beside "operations" are ignored. Ignoring these would drop a condition or an
   * option that the user meant.
   */
  private static final Pattern NO_REMARK =
      Pattern.compile("if|if[A-Z_-].*|(?i:then|else|lease|ttl|write_?concern|operations)");

  private BatchFormat() {}

  /** A put, a delete or a range delete as JSON. */
  public static Json.Fields write(Operation operation) {
    Json.Fields json = Json.of("op", op(operation)).and("collection", operation.getCollection());
    json.and(operation.hasDeleteRange() ? "from" : "key", key(operation));
    if (operation.hasLeasedPut()) {
      json.and("lease", HexFormat.of().toHexDigits(operation.getLeasedPut().getLease()));
    }
    if (operation.getDeleteRange().hasEnd()) {
      json.and("before", value(operation));
    }
    return op(operation).equals("put") ? json.and("value", value(operation)) : json;
  }

  public static String op(Operation operation) {
    return operation.hasDeleteRange() ? "delete-range" : operation.hasDelete() ? "delete" : "put";
  }

  /** For a range, where it begins. */
  public static ByteString key(Operation operation) {
    return operation.hasDeleteRange() ? operation.getDeleteRange().getStart() : operation.getKey();
  }

  /** For a range, where it ends. */
  public static ByteString value(Operation operation) {
    if (operation.hasDeleteRange()) {
      return operation.getDeleteRange().getEnd();
    }
    return operation.hasLeasedPut() ? operation.getLeasedPut().getValue() : operation.getPut();
  }

  /** The batch in a record's "operations". Its other fields are remarks. */
  public static Batch read(JsonRecords.Parsed record) {
    var batch = new Batch();
    operations(record)
        .forEach(each -> add(new ObjectFields(record.line(), "An operation", each), batch, ""));
    return batch;
  }

  static List<?> operations(JsonRecords.Parsed record) {
    if (!(record.fields().get("operations") instanceof List<?> operations)
        || operations.isEmpty()) {
      throw new BadRecord(
          record.line(),
          "The record needs one field \"operations\", an array of one or more objects.");
    }
    for (String name : record.fields().keySet()) {
      if (!name.equals("operations") && NO_REMARK.matcher(name).matches()) {
        throw new BadRecord(
            record.line(),
            "The field "
                + Words.quoted(name)
                + " would have no effect beside \"operations\". A condition or a lease goes in its"
                + " operation, and comparisons go to \"ark txn\".");
      }
    }
    return operations;
  }

  /** The message for an unknown op also names the {@code others} that the caller takes. */
  static void add(ObjectFields fields, Batch batch, String others) {
    String op = fields.text("op");
    switch (op) {
      case "put" -> fields.allowOnly(ON_KEY, "value", "lease");
      case "incr" -> fields.allowOnly(ON_KEY, "by");
      case "delete" -> fields.allowOnly(ON_KEY);
      case "delete-range" -> fields.allowOnly(ObjectFields.RANGE, "op", "collection");
      default ->
          throw fields.bad(
              "The op "
                  + Words.quoted(op)
                  + " is none of "
                  + others
                  + "put, delete, delete-range and incr.");
    }
    String collection = fields.text("collection");
    if (op.equals("delete-range")) {
      batch.delete(collection, fields.range());
    } else if (op.equals("delete")) {
      batch.delete(collection, fields.bytes("key"), condition(fields));
    } else if (op.equals("incr")) {
      batch.increment(
          collection,
          fields.bytes("key"),
          fields.has("by") ? fields.number("by") : 1,
          condition(fields));
    } else if (fields.has("lease")) {
      batch.put(
          collection,
          fields.bytes("key"),
          fields.bytes("value"),
          condition(fields),
          fields.lease());
    } else {
      batch.put(collection, fields.bytes("key"), fields.bytes("value"), condition(fields));
    }
  }

  private static Condition condition(ObjectFields fields) {
    if (!fields.has("ifAbsent")) {
      return fields.has("ifVersion")
          ? Condition.version(fields.version("ifVersion"))
          : Condition.NONE;
    } else if (fields.has("ifVersion") || !fields.truth("ifAbsent")) {
      throw fields.bad("The field \"ifAbsent\" must be true, and cannot go with \"ifVersion\".");
    }
    return Condition.ABSENT;
  }
}
