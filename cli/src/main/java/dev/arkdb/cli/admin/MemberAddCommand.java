package dev.arkdb.cli.admin;

import dev.arkdb.api.v1.Configuration;
import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Progress;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.Version;
import dev.arkdb.client.transport.Address;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "add",
    description = {
      "Admit members that are running and empty. They copy the data first, and then get their votes"
          + " in one change.",
      "A member whose directory was emptied is readmitted the same way. If interrupted, run it"
          + " again."
    },
    footer = {
      "  ark member add d=db4:7400,zone=fra-a e=db5:7400,zone=fra-b",
      "  ark member add reports=db6:7400 --non-voting"
    })
final class MemberAddCommand implements Runnable {
  @Parameters(
      arity = "1..*",
      paramLabel = Specs.MEMBER,
      description = "Each newcomer, at the address where the others reach it.")
  private List<String> specs;

  @Option(names = "--non-voting", description = "Give them no vote.")
  private boolean nonVoting;

  @Option(
      names = "--priority",
      paramLabel = "N",
      defaultValue = "1",
      description = "The set prefers a primary of higher priority. Default: 1.")
  private int priority;

  @Option(
      names = "--catch-up-timeout",
      paramLabel = "TIME",
      defaultValue = "1h",
      description = "How long they may take to copy the data. Default: ${DEFAULT-VALUE}.")
  private Duration catchUpTimeout;

  @Mixin private FormatOption format;
  @Mixin private SetOptions options;

  @Override
  public void run() {
    List<Member> typed = Specs.members(specs);
    var set = new SetAdmin(options);
    SetStatus before = set.primaryStatus();
    List<Member> newcomers = typed.stream().map(member -> identify(member, set, before)).toList();
    long voters =
        Members.with(SetAdmin.configuration(before), newcomers).getMembersList().stream()
            .filter(Member::getVoting)
            .count();
    if (voters > Members.MAX_VOTERS && !nonVoting) {
      throw new CommandFailure(
          "That would make "
              + voters
              + " voters, but a set has at most "
              + Members.MAX_VOTERS
              + ". Nothing changed. Give --non-voting, or remove a voter first.");
    }
    var change = new Reconfiguration(set);
    change.apply(
        current ->
            Members.with(
                current, newcomers.stream().map(member -> admitted(member, current)).toList()));
    awaitCatchUp(set, newcomers);
    StatusView.print(change.apply(current -> Members.with(current, newcomers)), format);
  }

  private Member identify(Member member, SetAdmin set, SetStatus before) {
    SetStatus own = set.localStatus(Address.parse(member.getAddress()));
    if (!own.getSetId().isEmpty() && !own.getSetId().equals(before.getSetId())) {
      throw new CommandFailure(
          member.getAddress()
              + " belongs to another set, "
              + own.getSetId()
              + ". Nothing changed. Start it on an empty directory.");
    }
    String storageId = own.getSelf().getMember().getStorageId();
    Optional<Member> namesake = Members.find(SetAdmin.configuration(before), member.getName());
    if (namesake.isPresent()
        && !namesake.get().getStorageId().equals(storageId)
        && !namesake.get().getAddress().equals(member.getAddress())) {
      throw new CommandFailure(
          "The set already has a member "
              + Words.quoted(member.getName())
              + ", at "
              + namesake.get().getAddress()
              + ". Nothing changed. Choose another name, or remove that member first.");
    }
    return member.toBuilder()
        .setStorageId(storageId)
        .setVoting(!nonVoting)
        .setPriority(Specs.priority(priority))
        .build();
  }

  /** Without a vote, unless an earlier run has given it one. */
  private static Member admitted(Member newcomer, Configuration current) {
    boolean votes =
        Members.find(current, newcomer.getName())
            .filter(
                known -> known.getVoting() && known.getStorageId().equals(newcomer.getStorageId()))
            .isPresent();
    return newcomer.toBuilder().setVoting(votes && newcomer.getVoting()).build();
  }

  private void awaitCatchUp(SetAdmin set, List<Member> newcomers) {
    List<String> names = newcomers.stream().map(Member::getName).toList();
    var patience = new Patience(catchUpTimeout);
    try (var progress = new Progress()) {
      while (true) {
        SetStatus status = set.primaryStatus();
        String behind =
            status.getMembersList().stream()
                .filter(
                    member -> names.contains(member.getMember().getName()) && !member.getCaughtUp())
                .map(
                    member ->
                        member.getMember().getName()
                            + " ("
                            + member.getRole()
                            + " at "
                            + Version.of(member.getLastGtid())
                            + ")")
                .collect(Collectors.joining(", "));
        if (behind.isEmpty()) {
          return;
        } else if (!patience.remains()) {
          throw new CommandFailure("Still catching up: " + behind + ".");
        }
        progress.report(
            () -> "Catching up with " + Version.of(status.getSelf().getLastGtid()) + ": " + behind);
      }
    } catch (CommandFailure e) {
      throw new CommandFailure(
          CommandFailure.OUTCOME_UNKNOWN,
          e.getMessage()
              + " The newcomers are in the set without a vote. Run the same command again to"
              + " finish.");
    }
  }
}
