package dev.arkdb.cli.admin;

import dev.arkdb.api.v1.Configuration;
import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.transport.Address;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "member",
    description = "List members, or add, change or remove them while the set takes writes.",
    subcommands = {
      MemberListCommand.class,
      MemberAddCommand.class,
      MemberCommand.Edit.class,
      MemberCommand.Remove.class
    },
    footer = {"  ark member add d=db4:7400,zone=fra-a", "  ark member remove a"})
public final class MemberCommand {
  @Command(
      name = "remove",
      description = "Remove members, all in one change. A primary among them hands over first.",
      footer = {"  ark member remove a", "  ark member remove d e"})
  static final class Remove implements Runnable {
    @Parameters(arity = "1..*", paramLabel = "NAME", description = "The members.")
    private List<String> names;

    @Mixin private FormatOption format;
    @Mixin private SetOptions options;

    @Override
    public void run() {
      var set = new SetAdmin(options);
      Configuration before = SetAdmin.configuration(set.primaryStatus());
      names.forEach(name -> Members.named(before, name));
      StatusView.print(
          new Reconfiguration(set).apply(current -> Members.without(current, names)), format);
    }
  }

  @Command(
      name = "set",
      description = "Change a member's address, tags, vote or priority.",
      footer = {
        "  ark member set b --priority 2",
        "  ark member set b --address db7:7400",
        "  ark member set c --tag rack=7 --voting false"
      })
  static final class Edit implements Runnable {
    private static final Duration ARRIVAL = Duration.ofSeconds(3);

    @Parameters(index = "0", paramLabel = "NAME", description = "The member.")
    private String name;

    @Option(
        names = "--address",
        paramLabel = "HOST:PORT",
        description = "Where it has moved, or is about to move, with its directory.")
    private @Nullable Address address;

    @Option(names = "--tag", paramLabel = "TAG=VALUE", description = "Sets a tag.")
    private List<String> tags = new ArrayList<>();

    @Option(names = "--remove-tag", paramLabel = "TAG", description = "Removes a tag.")
    private List<String> removedTags = new ArrayList<>();

    @Option(
        names = "--voting",
        arity = "1",
        paramLabel = "true|false",
        description = "Whether it votes.")
    private @Nullable Boolean voting;

    @Option(
        names = "--priority",
        paramLabel = "N",
        description = "The set prefers a primary of higher priority.")
    private @Nullable Integer priority;

    @Mixin private FormatOption format;
    @Mixin private SetOptions options;

    @Override
    public void run() {
      if (address == null
          && tags.isEmpty()
          && removedTags.isEmpty()
          && voting == null
          && priority == null) {
        throw CommandFailure.usage(
            "Say what to change: --address, --tag, --remove-tag, --voting or --priority.");
      }
      var set = new SetAdmin(options);
      // An only voter on a copied directory waits to be told its address, even the one that it has.
      SetStatus status =
          new Reconfiguration(set)
              .insisting(address != null)
              .apply(
                  current -> Members.with(current, List.of(edited(Members.named(current, name)))));
      StatusView.print(address == null ? status : awaitArrival(set, status), format);
    }

    /** The next move needs this member's vote, so a member that is there is given time to show. */
    private SetStatus awaitArrival(SetAdmin set, SetStatus changed) {
      var patience = new Patience(ARRIVAL);
      SetStatus status = changed;
      while (!hasArrived(status) && patience.remains()) {
        status = set.status();
      }
      if (!hasArrived(status)) {
        Output.note(
            "The move is recorded. "
                + Words.quoted(name)
                + " has not yet caught up at "
                + address
                + ", and counts once it has.");
      }
      return status;
    }

    private boolean hasArrived(SetStatus status) {
      return status.getMembersList().stream()
          .anyMatch(member -> member.getMember().getName().equals(name) && member.getCaughtUp());
    }

    private Member edited(Member member) {
      Member.Builder edited = member.toBuilder();
      removedTags.forEach(edited::removeTags);
      return edited
          .setAddress(address == null ? member.getAddress() : address.toString())
          .putAllTags(Specs.tags(tags))
          .setVoting(voting == null ? member.getVoting() : voting)
          .setPriority(priority == null ? member.getPriority() : Specs.priority(priority))
          .build();
    }
  }
}
