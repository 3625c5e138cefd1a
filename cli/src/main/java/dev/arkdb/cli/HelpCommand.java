package dev.arkdb.cli;

import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "help",
    description = "List the commands, or explain one.",
    footer = {"  ark help put", "  ark help member add"})
final class HelpCommand implements Runnable {
  @Parameters(paramLabel = "COMMAND", description = "The command.")
  private List<String> words = new ArrayList<>();

  @Spec private CommandSpec spec;

  @Override
  public void run() {
    CommandLine command = Ark.commandLine();
    for (String word : words) {
      CommandLine child = command.getSubcommands().get(word);
      if (child == null) {
        throw new ParameterException(
            command.setErr(spec.commandLine().getErr()), WrongUsage.noSuchCommand(command, word));
      }
      command = child;
    }
    command.usage(spec.commandLine().getOut());
  }
}
