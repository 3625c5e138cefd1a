package dev.arkdb.e2e.docs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.e2e.process.Cli;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * The commands in a page's sh and console blocks. In a console block they follow "$ ", and the
 * lines under each are its output.
 */
final class Transcript {
  private static final Pattern BLOCK = Pattern.compile("(?ms)^```(sh|console)\n(.*?)^```$");
  private static final Pattern HERE_DOCUMENT = Pattern.compile("<<-?'?(\\w+)'?");

  /** A command, and what the page shows it to print. */
  record Step(String command, List<String> shown) {
    /** Positions, ports and the primary differ from run to run, and "..." stands for any lines. */
    void check(Cli.Result result) {
      // Debian's Maven resets the terminal's colours even in a pipe.
      String printed = (result.out() + result.err()).replace("\033[0m", "").strip();
      if (!command.contains("# exits with")) {
        assertThat(result.exitCode()).as("%s%n%s", command, printed).isZero();
      } else {
        assertThat(command).as(printed).endsWith("# exits with " + result.exitCode());
      }
      if (!shown.isEmpty()) {
        String pattern =
            shown.stream()
                .map(
                    line ->
                        line.strip().equals("...")
                            ? "(?s:.*)"
                            : Pattern.quote(general(line) + "\n"))
                .collect(Collectors.joining());
        assertThat(printed.lines().map(line -> general(line) + "\n").collect(Collectors.joining()))
            .as(command)
            .matches(pattern);
      }
    }

    private static String general(String line) {
      return line.strip()
          .replaceAll("127\\.0\\.0\\.1:\\d+", "ADDRESS")
          .replaceAll("\\b\\d+\\.\\d+\\b", "GTID")
          .replaceAll("\"(term|opid)\": ?\"\\d+\"", "$1")
          .replaceAll("dev-[a-c]-0 +\\d+", "PRIMARY TERM")
          .replaceAll("\\s+", " ");
    }
  }

  private Transcript() {}

  static List<Step> of(String page) throws IOException {
    var steps = new ArrayList<Step>();
    for (Matcher block = BLOCK.matcher(Files.readString(Cli.ROOT.resolve(page))); block.find(); ) {
      boolean console = block.group(1).equals("console");
      for (Iterator<String> lines = block.group(2).lines().iterator(); lines.hasNext(); ) {
        String line = lines.next();
        if (console && !line.startsWith("$ ")) {
          steps.get(steps.size() - 1).shown.add(line);
        } else if (!line.isBlank() && !line.startsWith("#")) {
          steps.add(new Step(whole(console ? line.substring(2) : line, lines), new ArrayList<>()));
        }
      }
    }
    assertThat(steps).as("the commands of %s", page).isNotEmpty();
    return steps;
  }

  private static String whole(String first, Iterator<String> lines) {
    String command = first;
    while (command.endsWith("\\")) {
      command += "\n" + lines.next();
    }
    Matcher document = HERE_DOCUMENT.matcher(command);
    String end = document.find() ? "\n" + document.group(1) : "";
    while (!command.endsWith(end)) {
      command += "\n" + lines.next();
    }
    return command;
  }
}
