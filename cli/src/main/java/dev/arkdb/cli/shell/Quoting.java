package dev.arkdb.cli.shell;

import dev.arkdb.cli.CommandFailure;
import java.util.ArrayList;
import java.util.List;

/**
 * Splits a line into words by the quoting of a POSIX shell, so that a command means the same here.
 */
final class Quoting {
  private static final String OPERATORS = "|<>";

  private Quoting() {}

  static List<String> split(String line) {
    var words = new ArrayList<String>();
    var word = new StringBuilder();
    boolean begun = false;
    char quote = 0;
    for (int i = 0; i < line.length(); i++) {
      char c = line.charAt(i);
      if (c == '\\' && i + 1 < line.length() && escapes(quote, line.charAt(i + 1))) {
        word.append(line.charAt(++i));
      } else if (quote == 0 && Character.isWhitespace(c)) {
        if (begun) {
          words.add(word.toString());
          word.setLength(0);
        }
        begun = false;
        continue;
      } else if (quote == 0 && OPERATORS.indexOf(c) >= 0) {
        throw CommandFailure.usage(
            "The shell has no pipes or redirection. Put a word with " + c + " in quotes.");
      } else if (quote == 0 ? c == '"' || c == '\'' : c == quote) {
        quote = quote == 0 ? c : 0;
      } else {
        word.append(c);
      }
      begun = true;
    }
    if (quote != 0) {
      throw CommandFailure.usage("The quote " + quote + " is not closed.");
    } else if (begun) {
      words.add(word.toString());
    }
    return words;
  }

  private static boolean escapes(char quote, char next) {
    return quote == 0 || (quote == '"' && "\"\\$`".indexOf(next) >= 0);
  }
}
