package dev.arkdb.cli.records;

import dev.arkdb.cli.records.table.Quotes;
import dev.arkdb.cli.records.table.TableRecords;
import dev.arkdb.client.transport.KeyLimits;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Recognises the form of a file to import by its beginning, and chooses its reader. */
public final class ImportFile {
  public static final int HEAD_CHARACTERS = 256 << 10;
  private static final Pattern SURELY_JSON =
      Pattern.compile("\\s*(\\{\\s*[\"}]|\\[\\s*[{\\]]|\"\\{\"\"|$)");
  private static final Pattern PERHAPS_JSON = Pattern.compile("\\s*[{\\[]");

  private ImportFile() {}

  /**
   * Begins to read. The caller closes the stream.
   *
   * @param name decides only where the text could be JSON or a table
   * @param key the field or column with the keys; null for a dump
   */
  public static KeyedRecords open(
      InputStream in,
      String name,
      @Nullable Charset encoding,
      @Nullable String key,
      Quotes quotes,
      KeyLimits limits,
      Remarks remarks)
      throws IOException {
    KeyedRecords records = readerOf(new TextInput(in, encoding), name, key, quotes, remarks);
    return new KeyedRecords() {
      @Override
      public @Nullable KeyedRecord next() throws IOException {
        KeyedRecord next = records.next();
        return next == null ? null : next.within(limits);
      }

      @Override
      public long revision() {
        return records.revision();
      }
    };
  }

  private static KeyedRecords readerOf(
      TextInput input, String name, @Nullable String key, Quotes quotes, Remarks remarks)
      throws IOException {
    String head = input.peek(HEAD_CHARACTERS);
    if (key == null) {
      return new DumpRecords(input, head, remarks);
    }
    return isJson(head, name.toLowerCase(Locale.ROOT).replaceFirst("\\.gz$", ""))
        ? new DocumentRecords(new JsonRecords(input), key, remarks)
        : new TableRecords(input, head, key, quotes, remarks);
  }

  static boolean isJson(String head, String name) {
    if (SURELY_JSON.matcher(head).lookingAt() || name.matches(".*\\.(json|jsonl|ndjson)")) {
      return true;
    }
    return PERHAPS_JSON.matcher(head).lookingAt() && !name.matches(".*\\.(csv|tsv)");
  }
}
