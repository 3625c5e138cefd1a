package dev.arkdb.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Words;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;

/**
 * Gets passwords. None is ever an argument, which other users and the shell's history would see.
 */
public final class PasswordInput {
  private static final int MAX_BYTES = 4_096;

  /** By user. The commands of one shell ask once. */
  private static final Map<String, String> TYPED = new HashMap<>();

  private PasswordInput() {}

  /** The flag is the one that named the user, and the variable may hold the password. */
  public static synchronized String forLogin(String user, String flag, String variable) {
    String given = System.getenv().getOrDefault(variable, "");
    if (!given.isEmpty()) {
      return oneLine(given, variable);
    } else if (user.contains(":") || !Output.isTerminal()) {
      throw CommandFailure.usage(
          "Give " + flag + " the name alone, and put its password in " + variable + ".");
    }
    return TYPED.computeIfAbsent(
        flag + " " + Words.quoted(user), whose -> ask("Password for " + whose + ": "));
  }

  /**
   * A password to be stored. On a terminal it is asked for twice, and else read from standard
   * input.
   */
  public static String forStoring() throws IOException {
    if (Output.isTerminal()) {
      String password = ask("New password: ");
      if (!password.equals(ask("Again: "))) {
        throw new CommandFailure("The two passwords differ. Nothing changed.");
      }
      return password;
    }
    String password = oneLine(new String(System.in.readNBytes(MAX_BYTES), UTF_8), "standard input");
    if (!password.equals(password.strip())) {
      throw CommandFailure.usage(
          "The password begins or ends with a space, which is easily saved by mistake. Nothing"
              + " changed. Take the space out.");
    }
    return password;
  }

  /** A byte order mark and the ends of lines come from the file, and not from the user. */
  private static String oneLine(String text, String source) {
    String line = text.replaceFirst("^\ufeff", "").replaceFirst("[\r\n]\\s*\\z", "");
    if (line.isEmpty() || line.chars().anyMatch(c -> Character.isISOControl(c) || c == 0xFFFD)) {
      throw CommandFailure.usage(
          "Give the password in " + source + " as one line of UTF-8, with no control characters.");
    }
    return line;
  }

  private static String ask(String prompt) {
    char[] typed = requireNonNull(System.console()).readPassword("%s", prompt);
    return oneLine(typed == null ? "" : new String(typed), "the terminal");
  }
}
