package dev.arkdb.cli.records;

import com.google.common.hash.Hashing;
import com.google.common.primitives.Longs;
import com.google.protobuf.ByteString;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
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
          "ttlMillis",
          "expires",
          "revision",
          "created",
          "writes");
  private static final Set<String> CONSULS_FIELDS =
      Set.of("key", "flags", "value", "namespace", "partition");
  private static final String NO_DUMP =
      "This is not from \"ark export -o json\", \"consul kv export\" or \"etcdctl get -w json\"."
          + " For any other file, give --key with the field or column that holds the keys.";
  private static final String KEYS_ONLY =
      "The dump has keys and no values, so importing it would store empty ones. Make it again"
          + " without --keys-only.";

  /** The flags by which Consul's clients mark the keys that a session holds as a lock or a slot. */
  private static final Set<BigDecimal> CONSULS_LOCKS =
      Set.of(new BigDecimal("3304740253564472344"), new BigDecimal("16210313421097356768"));

  private static final int MAX_BYTES_AHEAD = 32 << 20;
  private static final int BYTES_OF_RECORD = 128;

  private final JsonRecords records;
  private final Remarks remarks;
  private final boolean etcds;
  private final Queue<KeyedRecord> ahead = new ArrayDeque<>();
  private boolean hasValues;
  private long revision;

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

  /**
   * etcd leaves out what is empty, so only a value somewhere in its dump shows that the others are
   * empty and not withheld. No record is handed over before that.
   */
  @Override
  public @Nullable KeyedRecord next() throws IOException {
    for (long bytes = 0; etcds && !hasValues; ) {
      KeyedRecord record = read();
      if (record == null && ahead.isEmpty()) {
        return null;
      } else if (record == null || bytes > MAX_BYTES_AHEAD) {
        throw new BadRecord(
            ahead.element().line(),
            KEYS_ONLY + " If the values are empty indeed, import from etcd://HOST:PORT.");
      }
      ahead.add(record);
      bytes += BYTES_OF_RECORD + record.key().size();
      hasValues = !record.value().isEmpty();
    }
    return ahead.isEmpty() ? read() : ahead.remove();
  }

  @Override
  public long revision() {
    return revision;
  }

  private @Nullable KeyedRecord read() throws IOException {
    JsonRecords.Parsed record = records.next();
    if (record == null) {
      if (Objects.equals(records.envelope().get("more"), true)) {
        remarks.add(1, "etcd had more keys than this dump holds. Make it again without --limit");
      }
      return null;
    }
    var fields = new ObjectFields(record.line(), "A record of a dump", record.fields());
    if (etcds) {
      if (records.envelope().get("header") instanceof Map<?, ?> header) {
        Long latest = Longs.tryParse(String.valueOf(header.get("revision")));
        revision = Objects.requireNonNullElse(latest, revision);
      }
      return etcds(record.line(), fields);
    } else if (isArks(record)) {
      return arks(record.line(), fields);
    } else if (isConsuls(record)) {
      return consuls(record, fields);
    }
    throw new BadRecord(record.line(), NO_DUMP);
  }

  private static KeyedRecord etcds(long line, ObjectFields fields) {
    long lease = fields.has("lease") ? fields.number("lease") : 0;
    return new KeyedRecord(
        line,
        fields.base64("key"),
        fields.has("value") ? fields.base64("value") : ByteString.EMPTY,
        lease == 0 ? null : new Expiry(positive(lease), null));
  }

  private static KeyedRecord arks(long line, ObjectFields fields) {
    if (!fields.has("value")) {
      throw new BadRecord(line, KEYS_ONLY);
    }
    Expiry expiry = null;
    if (fields.has("expires") && fields.has("ttlMillis")) {
      Duration timeToLive = Duration.ofMillis(fields.number("ttlMillis"));
      expiry = new Expiry(fields.lease(), new Expiry.Term(timeToLive, fields.time("expires")));
    } else if (fields.has("expires")) {
      // The lease ended during the export, whatever this machine's clock says.
      expiry = new Expiry(fields.lease(), new Expiry.Term(Duration.ZERO, Instant.EPOCH));
    } else if (fields.has("lease") || fields.has("ttlMillis")) {
      expiry = new Expiry(fields.lease(), null);
    }
    return new KeyedRecord(line, fields.bytes("key"), fields.bytes("value"), expiry);
  }

  private KeyedRecord consuls(JsonRecords.Parsed record, ObjectFields fields) {
    ByteString key = fields.bytes("key");
    Object flags = Objects.requireNonNull(record.fields().get("flags"));
    Expiry expiry = null;
    if (CONSULS_LOCKS.contains(flags)) {
      // The dump names no session, and a second import must come to the same lease.
      long id = Hashing.murmur3_128().hashBytes(key.toByteArray()).asLong();
      expiry = new Expiry(positive(id), null);
    } else if (!flags.toString().equals("0")) {
      remarks.add(record.line(), "The key had flags, which Ark does not store");
    }
    ByteString value =
        record.fields().get("value") == null ? ByteString.EMPTY : fields.base64("value");
    return new KeyedRecord(record.line(), key, value, expiry);
  }

  private static long positive(long id) {
    return Math.max(1, id & Long.MAX_VALUE);
  }
}
