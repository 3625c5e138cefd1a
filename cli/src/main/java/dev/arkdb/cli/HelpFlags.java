package dev.arkdb.cli;

import java.util.List;
import java.util.Set;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;

/**
 * Honours -h and -V only where they can mean nothing else. A token such as -hQ3x would otherwise
 * print the help and exit with 0, and a script would take the token for stored.
 */
final class HelpFlags {
  private static final Set<String> WHOLE_WORDS = Set.of("-h", "--help", "-V", "--version");

  private HelpFlags() {}

  static int execute(ParseResult parsed) {
    List<CommandLine> chain = parsed.asCommandLineList();
    CommandLine last = chain.get(chain.size() - 1);
    boolean help = false;
    boolean version = false;
    for (CommandLine command : chain) {
      help |= command.isUsageHelpRequested();
      version |= command.isVersionHelpRequested();
    }
    if (!help && !version) {
      return new CommandLine.RunLast().execute(parsed);
    }
    if (!isAllThatIsAsked(chain, parsed.originalArgs())) {
      throw new ParameterException(
          last,
          "Nothing was done: an argument was read as "
              + (help ? "-h, which asks for help" : "-V, which asks for the version")
              + " and takes no other arguments. "
              + WrongUsage.HYPHEN_CURE);
    }
    if (help) {
      last.usage(last.getOut());
    } else {
      last.printVersionHelp(last.getOut());
    }
    return 0;
  }

  private static boolean isAllThatIsAsked(List<CommandLine> chain, List<String> words) {
    return words.stream().anyMatch(WHOLE_WORDS::contains)
        && chain.stream()
            .map(CommandLine::getParseResult)
            .allMatch(each -> each.matchedPositionals().isEmpty() && each.unmatched().isEmpty());
  }
}
