package dev.arkdb.daemon.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** An immutable byte string, ordered as unsigned bytes. */
public final class Bytes implements Comparable<Bytes> {
  public static final Bytes EMPTY = new Bytes(new byte[0]);

  private static final int QUOTED_CHARACTERS = 60;

  private final byte[] array;

  private Bytes(byte[] array) {
    this.array = array;
  }

  /** Takes the array without copying it, so nobody may change it afterwards. */
  public static Bytes wrap(byte[] array) {
    return new Bytes(array);
  }

  public static Bytes utf8(String text) {
    return new Bytes(text.getBytes(UTF_8));
  }

  /** The array itself, for reading only. */
  public byte[] array() {
    return array;
  }

  public int size() {
    return array.length;
  }

  public boolean startsWith(Bytes prefix) {
    int length = prefix.size();
    return size() >= length && Arrays.equals(array, 0, length, prefix.array, 0, length);
  }

  /** The bytes from one index and below another. */
  public Bytes part(int from, int to) {
    return new Bytes(Arrays.copyOfRange(array, from, to));
  }

  public Bytes plus(Bytes suffix) {
    byte[] joined = Arrays.copyOf(array, array.length + suffix.size());
    System.arraycopy(suffix.array, 0, joined, array.length, suffix.size());
    return new Bytes(joined);
  }

  /** Eight bytes for each number, which sort as unsigned numbers do. */
  public static Bytes numbers(long... numbers) {
    ByteBuffer buffer = ByteBuffer.allocate(numbers.length * Long.BYTES);
    buffer.asLongBuffer().put(numbers);
    return new Bytes(buffer.array());
  }

  /** The number whose eight bytes begin at this offset. */
  public long numberAt(int offset) {
    return ByteBuffer.wrap(array).getLong(offset);
  }

  /** The least string above this one. */
  public Bytes successor() {
    return new Bytes(Arrays.copyOf(array, array.length + 1));
  }

  /** For a message. Users' bytes must not pass for more of it, or move a terminal's cursor. */
  public String quoted() {
    String text = toString();
    var shown = new StringBuilder("\"");
    text.codePoints()
        .limit(QUOTED_CHARACTERS)
        .forEach(
            c ->
                shown.append(
                    Character.isISOControl(c) || c == '"'
                        ? "\\x%02x".formatted(c)
                        : Character.toString(c)));
    return shown + (text.codePointCount(0, text.length()) > QUOTED_CHARACTERS ? "...\"" : "\"");
  }

  @Override
  public int compareTo(Bytes other) {
    return Arrays.compareUnsigned(array, other.array);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Bytes bytes && Arrays.equals(array, bytes.array);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(array);
  }

  @Override
  public String toString() {
    return new String(array, UTF_8);
  }
}
