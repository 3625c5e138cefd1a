package dev.arkdb.cli.shell;

import dev.arkdb.cli.Ark;
import dev.arkdb.cli.output.Output;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jline.reader.Candidate;
import org.jline.reader.EndOfFileException;
import org.jline.reader.LineReader;
import org.jline.reader.LineReaderBuilder;
import org.jline.reader.ParsedLine;
import org.jline.reader.UserInterruptException;
import org.jline.reader.impl.history.DefaultHistory;
import org.jline.terminal.Size;
import org.jline.terminal.Terminal;
import org.jline.terminal.TerminalBuilder;
import picocli.AutoComplete;
import picocli.CommandLine.Model.CommandSpec;

/** The shell on a terminal. */
final class Prompt {
  private static final int HISTORY_LINES = 1_000;

  private Prompt() {}

  /** Ctrl-C ends the command that runs, and Ctrl-D the shell. */
  static void run(Interpreter interpreter) throws IOException {
    Thread main = Thread.currentThread();
    CommandSpec commands = Ark.commandLine().getCommandSpec();
    Interpreter.ELSEWHERE.forEach(commands::removeSubcommand);
    // The provider that runs stty needs no native library in the temporary directory.
    try (Terminal terminal = TerminalBuilder.builder().provider("exec").dumb(true).build()) {
      // A container's terminal may have no size yet, and JLine would then show nothing that is
      // typed.
      if (terminal.getWidth() == 0) {
        terminal.setSize(new Size(80, 24));
      }
      terminal.handle(Terminal.Signal.INT, signal -> main.interrupt());
      LineReaderBuilder builder =
          LineReaderBuilder.builder()
              .terminal(terminal)
              .completer((reader, line, candidates) -> complete(commands, line, candidates))
              .variable(LineReader.HISTORY_SIZE, HISTORY_LINES)
              .variable(LineReader.HISTORY_FILE_SIZE, HISTORY_LINES)
              .history(new PrivateHistory())
              .option(LineReader.Option.DISABLE_EVENT_EXPANSION, true);
      historyFile().ifPresent(file -> builder.variable(LineReader.HISTORY_FILE, file));
      LineReader reader = builder.build();
      for (String line = read(reader); !Interpreter.isExit(line); line = read(reader)) {
        interpreter.run(line);
        Thread.interrupted();
      }
    }
  }

  /**
   * Forgets the lines on which other tools take a password. Ark refuses those, but too late for
   * this.
   */
  private static final class PrivateHistory extends DefaultHistory {
    private static final Pattern PASSWORD =
        Pattern.compile(
            "--password(?!-stdin)|--user[= ]+\\S*:|://\\S*@|\\buser +(add|password) +\\S+"
                + " +(?!--)\\S|\\buser +add +\\S*:");

    @Override
    public void add(Instant time, String line) {
      if (!PASSWORD.matcher(line).find()) {
        super.add(time, line);
      }
    }
  }

  private static String read(LineReader reader) {
    try {
      return reader.readLine("ark> ");
    } catch (UserInterruptException e) {
      return "";
    } catch (EndOfFileException e) {
      return "exit";
    }
  }

  private static void complete(CommandSpec commands, ParsedLine line, List<Candidate> candidates) {
    var found = new ArrayList<CharSequence>();
    // From the start of the word, since JLine itself keeps those that match.
    AutoComplete.complete(
        commands, line.words().toArray(String[]::new), line.wordIndex(), 0, line.cursor(), found);
    found.forEach(word -> candidates.add(new Candidate(word.toString())));
  }

  /** Values may be secrets, so the folder and the file are the user's alone. */
  private static Optional<Path> historyFile() {
    String state = System.getenv().getOrDefault("XDG_STATE_HOME", "");
    String home = System.getenv().getOrDefault("HOME", "");
    if (state.isEmpty() && home.isEmpty()) {
      return Optional.empty();
    }
    Path folder = state.isEmpty() ? Path.of(home, ".local/state/ark") : Path.of(state, "ark");
    try {
      Files.createDirectories(folder);
      Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
      Path file = folder.resolve("history");
      Files.write(file, new byte[0], StandardOpenOption.CREATE, StandardOpenOption.APPEND);
      Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-------"));
      return Optional.of(file);
    } catch (IOException e) {
      Output.note("The history will not be saved, since " + folder + " cannot be written.");
      return Optional.empty();
    }
  }
}
