package dev.arkdb.client;

import java.util.Locale;
import java.util.regex.Pattern;

/**
 * A version with the set that it belongs to, written "3.17@0123456789abcdef". Save this rather than
 * a bare version: a restored set has a new id and uses versions again, and it refuses a position of
 * the old one.
 *
 * @param setId empty if it is not known
 */
public record Position(Version version, String setId) {
  private static final Pattern SET_ID = Pattern.compile("([0-9a-f]{16})?");

  public Position {
    if (!SET_ID.matcher(setId).matches()) {
      throw notAnId(setId);
    }
  }

  /** Reads what {@link #toString} wrote, or a bare version. */
  public static Position parse(String text) {
    int at = text.indexOf('@');
    if (at < 0) {
      return new Position(Version.parse(text), "");
    }
    String setId = text.substring(at + 1).strip().toLowerCase(Locale.ROOT);
    if (setId.isEmpty()) {
      throw notAnId(setId);
    }
    return new Position(Version.parse(text.substring(0, at)), setId);
  }

  private static IllegalArgumentException notAnId(String text) {
    return new IllegalArgumentException(
        "\""
            + text
            + "\" is not a set's id, which has 16 hexadecimal digits. Write TERM.OPID@SET, such as"
            + " 3.17@0123456789abcdef.");
  }

  @Override
  public String toString() {
    return setId.isEmpty() ? version.toString() : version + "@" + setId;
  }
}
