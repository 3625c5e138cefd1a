package dev.arkdb.cli.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.arkdb.cli.records.table.Quotes;
import dev.arkdb.client.transport.KeyLimits;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;

/** All that an import of a file would store and say. */
public record Imported(List<KeyedRecord> records, List<String> remarks) {
  public static Imported of(byte[] file, String name, Charset encoding, String key)
      throws IOException {
    return of(file, name, encoding, key, Quotes.AUTO);
  }

  public static Imported of(byte[] file, String name, Charset encoding, String key, Quotes quotes)
      throws IOException {
    var remarks = new Remarks();
    var all = new ArrayList<KeyedRecord>();
    KeyedRecords records =
        ImportFile.open(
            new ByteArrayInputStream(file), name, encoding, key, quotes, KeyLimits.USUAL, remarks);
    for (KeyedRecord next = records.next(); next != null; next = records.next()) {
      all.add(next);
    }
    return new Imported(all, remarks.report());
  }

  /** As from a pipe, whose name says nothing. */
  public static Imported of(String text, String key) throws IOException {
    return of(text.getBytes(UTF_8), "-", null, key);
  }

  /** Each record as KEY=VALUE. */
  public List<String> pairs() {
    return records.stream()
        .map(record -> record.key().toStringUtf8() + "=" + record.value().toStringUtf8())
        .toList();
  }
}
