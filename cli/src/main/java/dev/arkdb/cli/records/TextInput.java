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
  private CharBuffer peeked = CharBuffer.allocate(0);
  private @Nullable Unreadable afterPeeked;
  private long keptFrom;
  private boolean atLineStart = true;
  private boolean endOfInput;

  /** A byte-order mark outranks {@code encoding}, which is for the code pages that have none. */
  TextInput(InputStream in, @Nullable Charset encoding) throws IOException {
    this.in = Unpacking.of(in);
    byte[] head = this.in.readNBytes(4);
    this.decoder = detect(HexFormat.of().formatHex(head), encoding).newDecoder();
    bytes.put(head).flip();
  }

  private static Charset detect(String head, @Nullable Charset stated) {
    // Without a mark, the first character is taken for ASCII, so the zero bytes around it tell the
    // rest.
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

  /** Forgets the text so far, for a reader that takes none. */
  void forget() {
    keptFrom += kept.length();
    kept.setLength(0);
  }

  /** The beginning of the text, which is still to be read. Call it once, before any reading. */
  String peek(int characters) throws IOException {
    char[] head = new char[characters];
    int length = 0;
    try {
      // A surrogate pair needs room for two.
      for (int count = 0; count >= 0 && length < characters - 1; length += Math.max(0, count)) {
        count = decode(head, length, characters - length);
      }
    } catch (Unreadable e) {
      afterPeeked = e;
    }
    peeked = CharBuffer.wrap(head, 0, length);
    return peeked.toString();
  }

  /** Throws if {@link #peek} ended early, because the rest cannot be read. */
  void requirePeekWasWhole() {
    if (afterPeeked != null) {
      throw new BadRecord((peeked + " ").lines().count(), String.valueOf(afterPeeked.getMessage()));
    }
  }

  @Override
  public int read(char[] buffer, int offset, int length) throws IOException {
    if (kept.length() > MAX_KEPT_CHARACTERS) {
      throw new Unreadable("The record is longer than 8 MiB, or never ends. Split it.");
    }
    int count = Math.min(length, peeked.remaining());
    peeked.get(buffer, offset, count);
    if (count == 0 && afterPeeked != null) {
      throw afterPeeked;
    }
    while (count == 0) {
      count = decode(buffer, offset, length);
    }
    kept.append(buffer, offset, Math.max(0, count));
    return count;
  }

  /** Returns -1 at the end, and 0 if there were only marks. */
  private int decode(char[] buffer, int offset, int length) throws IOException {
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
    return dropMarks(buffer, offset, chars.position() - offset);
  }

  private void fill() throws IOException {
    bytes.compact();
    int count = in.read(bytes.array(), bytes.position(), bytes.remaining());
    endOfInput = count < 0;
    bytes.position(bytes.position() + Math.max(0, count)).flip();
  }

  /** Joined files have marks in their middle. Returns how many characters are left. */
  private int dropMarks(char[] buffer, int offset, int count) {
    int end = offset;
    for (int i = offset; i < offset + count; i++) {
      if (!atLineStart || (buffer[i] != BYTE_ORDER_MARK && buffer[i] != DOS_END_OF_FILE)) {
        atLineStart = buffer[i] == '\n' || buffer[i] == '\r';
        buffer[end++] = buffer[i];
      }
    }
    return end - offset;
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
