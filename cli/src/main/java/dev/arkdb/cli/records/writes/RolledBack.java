package dev.arkdb.cli.records.writes;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.records.JsonRecords;
import dev.arkdb.cli.records.ObjectFields;
import dev.arkdb.client.Range;
import dev.arkdb.client.Version;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A line of {@code ark rollbacks -o json}, as what it did: it cleared the ranges, and then left
 * each key with a value or with none.
 *
 * @param since all that the set holds after this position came later than the write
 * @param setId empty if the line does not name its set
 */
public record RolledBack(
    long line,
    Version since,
    String setId,
    List<Cleared> ranges,
    Map<FullKey, Optional<Content>> keys) {
  /** A key with its collection. */
  public record FullKey(String collection, ByteString key) {}

  /** The lease is 0 if the key is permanent. */
  public record Content(ByteString bytes, long lease) {}

  /** A large range delete. */
  public record Cleared(String collection, Range range) {
    public boolean covers(FullKey key) {
      return collection.equals(key.collection()) && range.contains(key.key());
    }
  }

  public static boolean is(JsonRecords.Parsed record) {
    return record.fields().containsKey("gtid") && record.fields().containsKey("member");
  }

  public static RolledBack read(JsonRecords.Parsed record) {
    var whole = new ObjectFields(record.line(), "A rolled-back write", record.fields());
    Version gtid = whole.version("gtid");
    var write =
        new RolledBack(
            record.line(),
            whole.has("since")
                ? whole.version("since")
                : new Version(gtid.term(), Math.max(0, gtid.opid() - 1)),
            whole.has("setId") ? whole.text("setId") : "",
            new ArrayList<>(),
            new LinkedHashMap<>());
    for (Object each : BatchFormat.operations(record)) {
      write.add(new ObjectFields(record.line(), "A rolled-back operation", each));
    }
    return write;
  }

  private void add(ObjectFields fields) {
    String collection = fields.text("collection");
    switch (fields.text("op")) {
      case "put" -> {
        fields.allowOnly(List.of("op", "collection", "key", "value", "lease"));
        var value = new Content(fields.bytes("value"), fields.has("lease") ? fields.lease() : 0);
        keys.put(new FullKey(collection, fields.bytes("key")), Optional.of(value));
      }
      case "delete" -> {
        fields.allowOnly(List.of("op", "collection", "key"));
        keys.put(new FullKey(collection, fields.bytes("key")), Optional.empty());
      }
      case "delete-range" -> {
        fields.allowOnly(ObjectFields.RANGE, "op", "collection");
        var cleared = new Cleared(collection, fields.range());
        keys.keySet().removeIf(cleared::covers);
        ranges.add(cleared);
      }
      default -> throw fields.bad("A rolled-back write has only put, delete and delete-range.");
    }
  }
}
