package dev.arkdb.cli.admin;

import dev.arkdb.api.v1.Configuration;
import dev.arkdb.api.v1.NamedWriteConcern;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Words;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "write-concern",
    description = "Define or remove a named write concern.",
    subcommands = {WriteConcernCommand.Define.class, WriteConcernCommand.Remove.class},
    footer = {
      "  ark write-concern set two-sites=dataCenter:2",
      "  ark write-concern remove two-sites"
    })
public final class WriteConcernCommand {
  private static Configuration.Builder without(Configuration configuration, String name) {
    return configuration.toBuilder()
        .clearWriteConcerns()
        .addAllWriteConcerns(
            configuration.getWriteConcernsList().stream()
                .filter(concern -> !concern.getName().equals(name))
                .toList());
  }

  @Command(
      name = "set",
      description =
          "Define a concern: COUNT distinct values of TAG, and a majority unless majority:false is"
              + " among them.",
      footer = {
        "  ark write-concern set two-sites=dataCenter:2",
        "  ark write-concern set quick=dataCenter:2,majority:false"
      })
  static final class Define implements Runnable {
    @Parameters(index = "0", paramLabel = Specs.CONCERN, description = "The concern.")
    private String spec;

    @Mixin private FormatOption format;
    @Mixin private SetOptions options;

    @Override
    public void run() {
      NamedWriteConcern concern = Specs.concern(spec);
      var change = new Reconfiguration(new SetAdmin(options));
      StatusView.print(
          change.apply(
              current -> without(current, concern.getName()).addWriteConcerns(concern).build()),
          format);
    }
  }

  @Command(
      name = "remove",
      description = "Remove a concern. Writes that name it are refused from then on.",
      footer = "  ark write-concern remove two-sites")
  static final class Remove implements Runnable {
    @Parameters(index = "0", paramLabel = "NAME", description = "The concern.")
    private String name;

    @Mixin private FormatOption format;
    @Mixin private SetOptions options;

    @Override
    public void run() {
      var set = new SetAdmin(options);
      if (set.primaryStatus().getWriteConcernsList().stream()
          .noneMatch(concern -> concern.getName().equals(name))) {
        throw new CommandFailure(
            "The set has no write concern "
                + Words.quoted(name)
                + "; \"ark status\" lists those it has.");
      }
      StatusView.print(
          new Reconfiguration(set).apply(current -> without(current, name).build()), format);
    }
  }
}
