package dev.arkdb.cli.shell;

import dev.arkdb.cli.Ark;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.output.Output;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Runs one line of the shell. The defaults are values by the names of their flags. */
record Interpreter(Map<String, String> defaults) {
  /** These own their process: its signals, its heap or its end. */
  static final Set<String> ELSEWHERE =
      Set.of(
          "dev",
          "serve",
          "operator",
          "lock",
          "bench",
          "shell",
          "backup",
          "restore",
          "verify",
          "recover");

  static boolean isExit(String line) {
    return line.strip().equals("exit") || line.strip().equals("quit");
  }

  /** Returns the command's exit code. */
  int run(String line) {
    if (line.isBlank() || line.strip().startsWith("#")) {
      return 0;
    }
    try {
      List<String> typed = Quoting.split(line);
      String[] words =
          typed.stream().skip(typed.get(0).equals("ark") ? 1 : 0).toArray(String[]::new);
      if (words.length > 0 && ELSEWHERE.contains(words[0])) {
        throw CommandFailure.usage("Run \"ark " + words[0] + "\" outside the shell.");
      }
      return execute(words);
    } catch (CommandFailure e) {
      Output.note(String.valueOf(e.getMessage()));
      return e.exitCode();
    }
  }

  private int execute(String[] words) {
    InputStream commands = System.in;
    System.setIn(new NoInput());
    try {
      return Ark.runWith(defaults, words);
    } finally {
      System.setIn(commands);
    }
  }

  /** A value of - would otherwise swallow the commands that follow. */
  private static final class NoInput extends InputStream {
    @Override
    public int read() throws IOException {
      throw new IOException(
          "In the shell, standard input holds the commands, so - cannot stand for it. Run this one"
              + " outside.");
    }

    @Override
    public int read(byte[] buffer, int offset, int length) throws IOException {
      return read();
    }
  }
}
