package dev.arkdb.cli.records;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The keys and bytes in a dump of Ark, Consul or etcd. */
final class DumpRecords implements KeyedRecords {
  private static final Pattern ETCDS =
      Pattern.compile(
          "\\s*\\{(\\s*\"(count|more)\"\\s*:\\s*\\w+\\s*,){0,2}"
              + "\\s*\"(kvs\"|header\"\\s*:\\s*\\{[^{}]*\"revision\")");
  private static final Set<String> ARKS_FIELDS =
      Set.of(
          "key",
          "keyBase64",
          "value",
          "valueBase64",
          "version",
          "lease",
          "revision",
          "created",
          "writes");
  private static final Set<String> CONSULS_FIELDS =
      Set.of("key", "flags", "value", "namespace", "partition");
  private static final String NO_DUMP =
      "This is not from \"ark export -o json\", \"consul kv export\" or \"etcdctl get -w json\"."
          + " For any other file, give --key with the field or column that holds the keys.";
  private static final String LEASED = "The key had a lease, and is stored without one";

  private final JsonRecords records;
  private final Remarks remarks;
  private final boolean etcds;

  DumpRecords(TextInput input, String head, Remarks remarks) throws IOException {
    if (!ImportFile.isJson(head, "")) {
      throw new BadRecord(1, NO_DUMP);
    }
    this.records = new JsonRecords(input);
    this.remarks = remarks;
    // All of etcd's keys are in one object, which may be larger than memory.
    etcds = ETCDS.matcher(head).lookingAt();
    if (etcds) {
      records.expectEnvelope("kvs");
    }
  }

  static boolean isArks(JsonRecords.Parsed record) {
    return ARKS_FIELDS.containsAll(record.fields().keySet())
        && record.fields().get("version") instanceof String version
        && version.matches("\\d+\\.\\d+");
  }

  static boolean isConsuls(JsonRecords.Parsed record) {
    return CONSULS_FIELDS.containsAll(record.fields().keySet())
        && record.fields().containsKey("value")
        && record.fields().get("flags") instanceof BigDecimal;
  }

  @Override
  public @Nullable KeyedRecord next() throws IOException {
    JsonRecords.Parsed record = records.next();
    if (record == null) {
      if (Objects.equals(records.envelope().get("more"), true)) {
        remarks.add(1, "etcd had more keys than this dump holds. Make it again without --limit");
      }
      return null;
    }
    long line = record.line();
    var fields = new ObjectFields(line, "A record of a dump", record.fields());
    if (etcds) {
      remarkUnlessZero(record, "lease", LEASED + ". An import from etcd://HOST:PORT keeps leases");
      // etcd leaves out what is empty.
      return new KeyedRecord(
          line,
          fields.base64("key"),
          fields.has("value") ? fields.base64("value") : ByteString.EMPTY);
    } else if (isArks(record)) {
      remarkUnlessZero(record, "lease", LEASED);
      return new KeyedRecord(line, fields.bytes("key"), fields.bytes("value"));
    } else if (isConsuls(record)) {
      remarkUnlessZero(record, "flags", "The key had flags, which Ark does not store");
      return new KeyedRecord(
          line,
          fields.bytes("key"),
          record.fields().get("value") == null ? ByteString.EMPTY : fields.base64("value"));
    }
    throw new BadRecord(line, NO_DUMP);
  }

  private void remarkUnlessZero(JsonRecords.Parsed record, String field, String remark) {
    if (!Objects.toString(record.fields().get(field), "0").equals("0")) {
      remarks.add(record.line(), remark);
    }
  }
}
