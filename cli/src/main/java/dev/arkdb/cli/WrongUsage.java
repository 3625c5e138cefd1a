package dev.arkdb.cli;

import dev.arkdb.cli.output.Nearest;
import dev.arkdb.cli.output.Table;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Says in one line what is wrong with a command's arguments, and what may have been meant. */
final class WrongUsage {
  static final String HYPHEN_CURE = "Put -- before a key or value that begins with a hyphen.";

  /** What other stores call a command of Ark's, under the name of its parent. */
  private static final Map<String, String> SYNONYMS =
      Map.ofEntries(
          Map.entry("ark set", "put"),
          Map.entry("ark del", "delete"),
          Map.entry("ark rm", "delete"),
          Map.entry("ark remove", "delete"),
          Map.entry("ark ls", "scan"),
          Map.entry("ark list", "scan"),
          Map.entry("ark keys", "scan"),
          Map.entry("ark dump", "export"),
          Map.entry("ark load", "import"),
          Map.entry("ark snapshot", "backup"),
          Map.entry("ark ping", "health"),
          Map.entry("ark endpoint", "health"),
          Map.entry("ark members", "member list"),
          Map.entry("ark start", "dev"),
          Map.entry("ark member ls", "list"),
          Map.entry("ark member rm", "remove"),
          Map.entry("ark member delete", "remove"),
          Map.entry("ark member update", "set"),
          Map.entry("ark lease ls", "list"),
          Map.entry("ark lease timetolive", "show"));

  private WrongUsage() {}

  static int report(ParameterException error, String[] arguments) {
    CommandLine command = error.getCommandLine();
    String message = String.valueOf(error.getMessage());
    if (message.equals("Missing required subcommand")) {
      command.usage(command.getErr());
      return CommandFailure.USAGE;
    }
    if (error instanceof UnmatchedArgumentException unmatched) {
      message = unexpected(unmatched);
    } else if (message.startsWith("Expected parameter for option")) {
      message += ". Write a value that begins with a hyphen as --flag=VALUE.";
    } else if (message.startsWith("Missing required parameter")
        && Stream.of(arguments).anyMatch(word -> word.matches("-[^-].*"))) {
      message = Errors.sentence(message) + " " + HYPHEN_CURE;
    }
    command
        .getErr()
        .println(
            Table.printable(Errors.sentence(Errors.withoutPasswords(message)))
                + " See \""
                + command.getCommandSpec().qualifiedName()
                + " --help\".");
    return CommandFailure.USAGE;
  }

  static String noSuchCommand(CommandLine parent, String word) {
    String synonym = SYNONYMS.get(parent.getCommandSpec().qualifiedName() + " " + word);
    return "There is no command \""
        + word
        + "\"."
        + Optional.ofNullable(synonym)
            .or(() -> Nearest.of(word, parent.getSubcommands().keySet()))
            .map(meant -> " Did you mean " + meant + "?")
            .orElse("");
  }

  private static String unexpected(UnmatchedArgumentException error) {
    String word = error.getUnmatched().get(0);
    String flag = word.split("=", 2)[0];
    CommandLine command = error.getCommandLine();
    Collection<CommandLine> children = command.getSubcommands().values();
    if (flag.equals("--password")
        || command.getCommandSpec().qualifiedName().matches("ark user (add|password)")) {
      return "A password is never an argument, and this command takes nothing more. To log in, set"
          + " ARK_PASSWORD. To store one, give --password-stdin.";
    } else if (!error.isUnknownOption()) {
      return children.isEmpty()
          ? "\"" + word + "\" is one argument too many. Quote a value that has spaces."
          : noSuchCommand(command, word);
    }
    if (children.stream().anyMatch(sub -> sub.getCommandSpec().optionsMap().containsKey(flag))) {
      return "Put " + word + " after the name of the command.";
    }
    CommandSpec spec = command.getCommandSpec();
    List<String> longFlags =
        spec.optionsMap().keySet().stream().filter(name -> name.startsWith("--")).toList();
    return "There is no option \""
        + word
        + "\"."
        + Nearest.of(flag, longFlags)
            .map(meant -> " Did you mean " + meant + "?")
            .orElse(spec.positionalParameters().isEmpty() ? "" : " " + HYPHEN_CURE);
  }
}
