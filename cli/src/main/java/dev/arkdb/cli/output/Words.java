package dev.arkdb.cli.output;

import java.util.Locale;

/** Small pieces of English for messages. */
public final class Words {
  private Words() {}

  /** "1 record", "5,046 records". */
  public static String count(long number, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", number, noun, number == 1 ? "" : "s");
  }

  /** Someone's text in quotes, cut short if it is long. */
  public static String quoted(String text) {
    return "\"" + Table.printable(text.length() > 60 ? text.substring(0, 57) + "..." : text) + "\"";
  }
}
