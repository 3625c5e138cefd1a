package dev.arkdb.cli.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * Decodes a file and remembers the text since the last record, so that a record can be stored as it
 * was written. It hands over all the text before a bad byte, so that the error has the right line.
 */
final class TextInput extends Reader {
  /** Room for the largest value, with generous indentation. */
  private static final int MAX_KEPT_CHARACTERS = 8 << 20;

  private static final char BYTE_ORDER_MARK = 0xFEFF;
  private static final char DOS_END_OF_FILE = 0x1A;

  /** The text cannot be read any further. The message names the cause and the cure. */
  static final class Unreadable extends IOException {
    Unreadable(String message) {
      super(message);
    }
  }

  private final InputStream in;
  private final CharsetDecoder decoder;
  private final ByteBuffer bytes = ByteBuffer.allocate(1 << 16);
  private final StringBuilder kept = new StringBuilder();
  private long keptFrom;
  private boolean atLineStart = true;
  private boolean endOfInput;

  /** A byte-order mark outranks {@code encoding}, which is for the code pages that have none. */
  TextInput(InputStream in, @Nullable Charset encoding) throws IOException {
    this.in = in;
    byte[] head = in.readNBytes(4);
    this.decoder = detect(HexFormat.of().formatHex(head), encoding).newDecoder();
    bytes.put(head).flip();
  }

  private static Charset detect(String head, @Nullable Charset stated) {
    if (head.startsWith("1f8b")) {
      throw new BadRecord(
          1, "The file is compressed. Unpack it into the command: zcat FILE | ark ... -");
    } else if (head.equals("504b0304") || head.equals("d0cf11e0")) {
      throw new BadRecord(1, "The file is a workbook or an archive. Save the records as JSON.");
    }
    // JSON begins with an ASCII character, so the zero bytes around it tell the rest.
    String name;
    if (head.matches("0000feff|000000..")) {
      name = "UTF-32BE";
    } else if (head.matches("fffe0000|..000000")) {
      name = "UTF-32LE";
    } else if (head.matches("(feff|00..).*")) {
      name = "UTF-16BE";
    } else if (head.matches("(fffe|..00).*")) {
      name = "UTF-16LE";
    } else {
      return stated == null || head.startsWith("efbbbf") ? UTF_8 : stated;
    }
    return Charset.forName(name);
  }

  /** The text between two offsets. What lies before the second is forgotten. */
  String take(long from, long to) {
    String text = kept.substring((int) (from - keptFrom), (int) (to - keptFrom));
    kept.delete(0, (int) (to - keptFrom));
    keptFrom = to;
    return text;
  }

  @Override
  public int read(char[] buffer, int offset, int length) throws IOException {
    if (kept.length() > MAX_KEPT_CHARACTERS) {
      throw new Unreadable("The record is longer than 8 MiB, or never ends. Split it.");
    }
    CharBuffer chars = CharBuffer.wrap(buffer, offset, length);
    while (chars.position() == offset) {
      CoderResult result = decoder.decode(bytes, chars, endOfInput);
      if (chars.position() > offset) {
        break;
      } else if (result.isError()) {
        throw new Unreadable(
            "The text is not "
                + decoder.charset()
                + ". Save the file as UTF-8, or name its encoding, such as --encoding"
                + " windows-1252.");
      } else if (endOfInput) {
        return -1;
      }
      fill();
    }
    int count = chars.position() - offset;
    blankMarks(buffer, offset, count);
    kept.append(buffer, offset, count);
    return count;
  }

  private void fill() throws IOException {
    bytes.compact();
    int count = in.read(bytes.array(), bytes.position(), bytes.remaining());
    endOfInput = count < 0;
    bytes.position(bytes.position() + Math.max(0, count)).flip();
  }

  /** Joined files have marks in their middle. No JSON string spans lines, so none is altered. */
  private void blankMarks(char[] buffer, int offset, int count) {
    for (int i = offset; i < offset + count; i++) {
      if (atLineStart && (buffer[i] == BYTE_ORDER_MARK || buffer[i] == DOS_END_OF_FILE)) {
        buffer[i] = ' ';
      } else {
        atLineStart = buffer[i] == '\n' || buffer[i] == '\r';
      }
    }
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
