package dev.arkdb.cli.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import dev.arkdb.cli.output.Words;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** JSON objects, each stored as it was written under the key that one of its fields gives. */
final class DocumentRecords implements KeyedRecords {
  private final DocumentKey key;
  private final Remarks remarks;
  private JsonRecords records;
  private boolean begun;

  /** Where the one object begins that holds all the records, or 0. */
  private long envelopeLine;

  DocumentRecords(JsonRecords records, String field, Remarks remarks) {
    this.records = records;
    this.key = new DocumentKey(field);
    this.remarks = remarks;
  }

  @Override
  public @Nullable KeyedRecord next() throws IOException {
    JsonRecords.Parsed record = records.next();
    if (record != null && !begun) {
      begun = true;
      if (DumpRecords.isArks(record) || DumpRecords.isConsuls(record)) {
        remarks.add(
            record.line(),
            "This looks like a dump, and each record is stored whole. To restore its keys and"
                + " values, leave out --key");
      } else if (openEnvelope(record)) {
        record = records.next();
      }
    }
    if (record == null) {
      return null;
    }
    long line = envelopeLine > 0 ? envelopeLine : record.line();
    return new KeyedRecord(
        line, key.of(record.fields(), line), ByteString.copyFromUtf8(record.text()));
  }

  /** Web APIs give their records as in {"count": 2, "items": [...]}. */
  private boolean openEnvelope(JsonRecords.Parsed first) throws IOException {
    if (key.isIn(first.fields())) {
      return false;
    }
    List<String> holders =
        first.fields().entrySet().stream()
            .filter(
                field ->
                    field.getValue() instanceof List<?> list
                        && !list.isEmpty()
                        && list.get(0) instanceof Map<?, ?> element
                        && key.isIn(element))
            .map(Map.Entry::getKey)
            .toList();
    if (holders.size() != 1 || records.next() != null) {
      return false;
    }
    records = new JsonRecords(new ByteArrayInputStream(first.text().getBytes(UTF_8)), null);
    records.expectEnvelope(holders.get(0));
    envelopeLine = first.line();
    remarks.add(
        first.line(),
        "The records were taken from the array "
            + Words.quoted(holders.get(0))
            + ", and nothing else was stored");
    return true;
  }
}
