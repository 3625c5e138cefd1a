package dev.arkdb.cli.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonEncoding;
import com.fasterxml.jackson.core.io.ContentReference;
import com.fasterxml.jackson.core.io.IOContext;
import com.fasterxml.jackson.core.json.ByteSourceJsonBootstrapper;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CodingErrorAction;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;
import org.apache.commons.io.ByteOrderMark;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/**
 * The text of a file. It remembers what was read since the last record, so that a record can be
 * stored as it was written. Whatever cannot be read is a {@link BadRecord} with its line.
 */
public final class TextInput extends Reader {
  /** Room for the largest value, with generous indentation. */
  private static final int MAX_KEPT_CHARACTERS = 8 << 20;

  private static final char DOS_END_OF_FILE = 0x1A;

  /**
   * Half a surrogate pair, which no text has. The decoder puts it for a bad byte, since its own
   * exception would not tell the line.
   */
  private static final char BAD_BYTE = 0xDC00;

  private static final String NO_TEXT =
      " If it is a workbook, save it as CSV. If it is an archive, or compressed by other than gzip,"
          + " unpack it.";

  private final Charset charset;
  private final Reader text;
  private final StringBuilder kept = new StringBuilder();
  private CharBuffer peeked = CharBuffer.allocate(0);
  private long keptFrom;
  private long line = 1;
  private char previous = '\n';

  /** A byte-order mark outranks {@code codePage}, which is for the files that have none. */
  TextInput(InputStream file, @Nullable Charset codePage) {
    try {
      var in = new BufferedInputStream(file);
      byte[] head = head(in);
      if (GzipCompressorInputStream.matches(head, head.length)) {
        in = new BufferedInputStream(new GzipCompressorInputStream(in, true));
      }
      refuseSnapshotOfEtcd(in);
      charset = charsetOf(head(in), codePage);
      text =
          new InputStreamReader(
              in,
              charset
                  .newDecoder()
                  .onMalformedInput(CodingErrorAction.REPLACE)
                  .onUnmappableCharacter(CodingErrorAction.REPLACE)
                  .replaceWith(String.valueOf(BAD_BYTE)));
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  /** Such a file is a bbolt database, which has its magic number after a page header. */
  private static void refuseSnapshotOfEtcd(BufferedInputStream in) throws IOException {
    in.mark(20);
    ByteBuffer start = ByteBuffer.wrap(in.readNBytes(20)).order(ByteOrder.LITTLE_ENDIAN);
    in.reset();
    if (start.limit() == 20 && start.getInt(16) == 0xED0CDAED) {
      throw new BadRecord(
          1,
          "This is a snapshot of etcd, which only etcd reads. Run `etcdutl snapshot restore FILE"
              + " --data-dir old`, start `etcd --data-dir old`, and then run `ark import etcd"
              + " etcd://127.0.0.1:2379`.");
    }
  }

  private static byte[] head(BufferedInputStream in) throws IOException {
    in.mark(4);
    byte[] head = in.readNBytes(4);
    in.reset();
    return head;
  }

  private static Charset charsetOf(byte[] head, @Nullable Charset codePage) throws IOException {
    var context = new IOContext(null, null, null, null, ContentReference.unknown(), false);
    JsonEncoding unicode =
        new ByteSourceJsonBootstrapper(context, head, 0, head.length).detectEncoding();
    boolean marked =
        unicode != JsonEncoding.UTF8 || new String(head, UTF_8).indexOf(ByteOrderMark.UTF_BOM) == 0;
    return marked || codePage == null ? Charset.forName(unicode.getJavaName()) : codePage;
  }

  /** The text between two offsets. What lies before the second is forgotten. */
  String take(long from, long to) {
    String taken = kept.substring((int) (from - keptFrom), (int) (to - keptFrom));
    kept.delete(0, (int) (to - keptFrom));
    keptFrom = to;
    return taken;
  }

  /** Forgets the text so far, for a reader that takes none. */
  public void forget() {
    keptFrom += kept.length();
    kept.setLength(0);
  }

  /** The beginning of the text, which is still to be read. Call it once, before any reading. */
  String peek(int characters) throws IOException {
    char[] head = new char[characters];
    peeked = CharBuffer.wrap(head, 0, IOUtils.read(this, head));
    kept.setLength(0);
    return peeked.toString();
  }

  @Override
  public int read(char[] buffer, int offset, int length) {
    if (kept.length() > MAX_KEPT_CHARACTERS) {
      throw new BadRecord(line, "The record is longer than 8 MiB, or never ends. Split it.");
    }
    int count = Math.min(length, peeked.remaining());
    peeked.get(buffer, offset, count);
    try {
      while (count == 0 && length > 0) {
        count = text.read(buffer, offset, length);
        count = count < 0 ? count : check(buffer, offset, count);
      }
    } catch (IOException e) {
      throw unreadable(e);
    }
    kept.append(buffer, offset, Math.max(0, count));
    return count;
  }

  /**
   * Refuses what is not text, and drops the marks that begin a file, or each of several joined
   * ones. Returns how many characters are left.
   */
  private int check(char[] buffer, int offset, int count) {
    int end = offset;
    for (int i = offset; i < offset + count; i++) {
      char c = buffer[i];
      if (Character.isLowSurrogate(c) != Character.isHighSurrogate(previous)) {
        throw new BadRecord(
            line,
            "The text is not %s. Save the file as UTF-8, or name its encoding, such as --encoding windows-1252.%s"
                .formatted(charset, line == 1 ? NO_TEXT : ""));
      } else if (c == 0 && line == 1) {
        throw new BadRecord(line, "The file is not text." + NO_TEXT);
      }
      boolean atLineStart = previous == '\n' || previous == '\r';
      if (!atLineStart || (c != ByteOrderMark.UTF_BOM && c != DOS_END_OF_FILE)) {
        line += c == '\r' || (c == '\n' && previous != '\r') ? 1 : 0;
        previous = c;
        buffer[end++] = c;
      }
    }
    return end - offset;
  }

  private BadRecord unreadable(IOException error) {
    return new BadRecord(
        line,
        "The file is damaged or cut short%s. Copy it again."
            .formatted(error.getMessage() == null ? "" : " (" + error.getMessage() + ")"));
  }

  @Override
  public void close() throws IOException {
    text.close();
  }
}
