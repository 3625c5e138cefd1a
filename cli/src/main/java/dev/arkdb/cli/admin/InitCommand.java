package dev.arkdb.cli.admin;

import dev.arkdb.api.v1.Configuration;
import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.Role;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.FormatOption;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.Version;
import dev.arkdb.client.transport.Address;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "init",
    description = {
      "Found a set on members that are running and empty. Running it again changes nothing.",
      "It calls the members at the addresses that it is given, whatever --endpoints says."
    },
    footer = {
      "  ark init a=127.0.0.1:7400 b=127.0.0.1:7401 c=127.0.0.1:7402",
      "  ark init a=db1:7400,site=dub b=db2:7400,site=dub c=db3:7400,site=fra \\",
      "    --write-concern two-sites=site:2 --priority a=2"
    })
public final class InitCommand implements Runnable {
  private static final Duration FIRST_ELECTION = Duration.ofSeconds(30);

  @Parameters(
      arity = "1..*",
      paramLabel = Specs.MEMBER,
      description = "Each member, at the address where the others reach it.")
  private List<String> specs;

  @Option(
      names = "--write-concern",
      paramLabel = Specs.CONCERN,
      description =
          "Defines a concern: COUNT distinct values of TAG, and a majority unless majority:false is"
              + " among them.")
  private List<String> concerns = new ArrayList<>();

  @Option(
      names = "--priority",
      paramLabel = "NAME=N",
      description = "The set prefers a primary of higher priority. Default: 1.")
  private Map<String, Integer> priorities = new LinkedHashMap<>();

  @Option(
      names = "--non-voting",
      paramLabel = "NAME",
      description = "A member that copies, but has no vote.")
  private List<String> nonVoting = new ArrayList<>();

  @Mixin private FormatOption format;

  /**
   * --endpoints is accepted and ignored, or a script that gives every command the same flags would
   * fail here.
   */
  @Mixin private SetOptions calls;

  @Override
  public void run() {
    List<Member> members = members();
    var wanted = Configuration.newBuilder();
    concerns.forEach(concern -> wanted.addWriteConcerns(Specs.concern(concern)));
    var set = new SetAdmin(members.stream().map(InitCommand::address).toList(), calls);
    var views = new LinkedHashMap<Member, SetStatus>();
    for (Member member : members) {
      SetStatus view = set.localStatus(address(member));
      Member identified =
          member.toBuilder().setStorageId(view.getSelf().getMember().getStorageId()).build();
      wanted.addMembers(identified);
      views.put(identified, view);
    }
    if (!isFounded(views, wanted.build())) {
      refuseSeveralRestored(views);
      SetAdmin.await(set.member(address(founder(views))).found(wanted.build()));
    }
    StatusView.print(awaitElection(set), format);
  }

  private List<Member> members() {
    List<Member> members = Specs.members(specs);
    List<String> names = members.stream().map(Member::getName).toList();
    for (String name : Stream.concat(priorities.keySet().stream(), nonVoting.stream()).toList()) {
      if (!names.contains(name)) {
        throw CommandFailure.usage(
            Words.quoted(name) + " is not among the members: " + String.join(", ", names) + ".");
      }
    }
    if (nonVoting.containsAll(names)) {
      throw CommandFailure.usage("At least one member must vote.");
    }
    return members.stream()
        .map(
            member ->
                member.toBuilder()
                    .setVoting(!nonVoting.contains(member.getName()))
                    .setPriority(Specs.priority(priorities.getOrDefault(member.getName(), 1)))
                    .build())
        .toList();
  }

  private static boolean isFounded(Map<Member, SetStatus> views, Configuration wanted) {
    boolean founded = false;
    for (Map.Entry<Member, SetStatus> view : views.entrySet()) {
      SetStatus status = view.getValue();
      // A member that has only just heard of its set has no configuration yet.
      if (status.getMembersCount() > 0
          && !Reconfiguration.isSame(SetAdmin.configuration(status), wanted)) {
        throw new CommandFailure(
            view.getKey().getAddress()
                + " already belongs to the set "
                + status.getSetId()
                + ", whose configuration differs. Nothing changed. Change that set with \"ark"
                + " member\", or start from empty directories.");
      }
      founded |= !status.getSetId().isEmpty();
    }
    return founded;
  }

  /** Nothing shows that two restored directories hold the same data, so only the founder may. */
  private static void refuseSeveralRestored(Map<Member, SetStatus> views) {
    List<String> restored =
        views.entrySet().stream()
            .filter(view -> view.getValue().getSelf().getLastGtid().getTerm() > 0)
            .map(view -> view.getKey().getName())
            .toList();
    if (restored.size() > 1) {
      throw new CommandFailure(
          "Several members hold restored data: "
              + String.join(", ", restored)
              + ". Nothing changed. Keep the directory of "
              + founder(views).getName()
              + ", start the others on empty directories, and run this again. They then copy the"
              + " data from it.");
    }
  }

  /** A member that holds a restored backup must be the founder, or its data would be replaced. */
  private static Member founder(Map<Member, SetStatus> views) {
    return views.entrySet().stream()
        .max(
            Comparator.<Map.Entry<Member, SetStatus>, Version>comparing(
                    view -> Version.of(view.getValue().getSelf().getLastGtid()))
                .thenComparing(view -> view.getKey().getVoting())
                .thenComparing(view -> view.getKey().getPriority()))
        .orElseThrow()
        .getKey();
  }

  private SetStatus awaitElection(SetAdmin set) {
    var patience = new Patience(Collections.max(List.of(FIRST_ELECTION, calls.timeout())));
    SetStatus status = set.status();
    while (!isWhole(status) && patience.remains()) {
      status = set.status();
    }
    if (!SetAdmin.isPrimarys(status)) {
      throw new CommandFailure(
          CommandFailure.OUTCOME_UNKNOWN,
          "The set is founded, but has no primary yet. Check that the members reach one another at"
              + " these addresses.");
    }
    return status;
  }

  private static boolean isWhole(SetStatus status) {
    return SetAdmin.isPrimarys(status)
        && status.getMembersList().stream()
            .allMatch(
                member -> member.getRole() == Role.PRIMARY || member.getRole() == Role.SECONDARY);
  }

  private static Address address(Member member) {
    return Address.parse(member.getAddress());
  }
}
