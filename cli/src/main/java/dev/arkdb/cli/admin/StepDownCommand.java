package dev.arkdb.cli.admin;

import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Json;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "step-down",
    description = "Have the primary hand over to another voter. No write is lost.",
    footer = {"  ark step-down", "  ark step-down --to b"})
public final class StepDownCommand implements Runnable {
  @Option(
      names = "--to",
      paramLabel = "NAME",
      description = "The successor. By default the primary chooses.")
  private String to = "";

  @Mixin private FormatOption format;
  @Mixin private SetOptions options;

  @Override
  public void run() {
    var set = new SetAdmin(options);
    SetStatus status = set.primaryStatus();
    if (!status.getPrimary().equals(to)) {
      long term = status.getTerm();
      String successor = SetAdmin.await(set.answering().stepDown(to)).getSuccessor();
      var patience = new Patience(set.timeout());
      do {
        status = set.status();
      } while (!isNewPrimarys(status, term) && patience.remains());
      if (!isNewPrimarys(status, term)) {
        throw new CommandFailure(
            CommandFailure.OUTCOME_UNKNOWN,
            "The primary named "
                + successor
                + ", which has not taken over yet; see \"ark status\".");
      }
    }
    format.print(
        Json.of("primary", status.getPrimary()).and("term", status.getTerm()),
        status.getPrimary() + " is the primary, in term " + status.getTerm() + ".");
  }

  private static boolean isNewPrimarys(SetStatus status, long oldTerm) {
    return SetAdmin.isPrimarys(status) && status.getTerm() > oldTerm;
  }
}
