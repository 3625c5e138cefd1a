package dev.arkdb.cli;

import dev.arkdb.cli.output.Output;
import picocli.AutoComplete;
import picocli.CommandLine.Command;

@Command(
    name = "completion",
    description = "Print a script that completes commands and flags in bash and zsh.",
    footer = "  source <(ark completion)")
final class CompletionCommand implements Runnable {

  @Override
  public void run() {
    try (var out = new Output()) {
      out.line(AutoComplete.bash("ark", Ark.commandLine()));
    }
  }
}
