package dev.arkdb.operator.members;

import dev.arkdb.api.v1.Gtid;
import dev.arkdb.api.v1.MemberStatus;
import dev.arkdb.api.v1.NamedWriteConcern;
import dev.arkdb.api.v1.ReconfigureRequest;
import dev.arkdb.api.v1.Role;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.operator.plan.Configuration;
import dev.arkdb.operator.plan.Member;
import dev.arkdb.operator.plan.Position;
import dev.arkdb.operator.plan.Report;
import dev.arkdb.operator.plan.Step;
import dev.arkdb.operator.plan.WriteConcern;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;

/** Translates between the messages of the Admin service and the planner's data. */
final class Wire {
  private Wire() {}

  static Report report(SetStatus status) {
    MemberStatus self = status.getSelf();
    boolean primary = self.getRole() == Role.PRIMARY;
    var keepingUp = new TreeSet<String>();
    status.getMembersList().stream()
        .filter(member -> primary && member.getCaughtUp())
        .forEach(member -> keepingUp.add(member.getMember().getName()));
    Optional<Position> end =
        Optional.of(position(self.getLastGtid()))
            .filter(last -> status.getPrimary().isEmpty() && !last.equals(new Position(0, 0)));
    return new Report(
        self.getMember().getStorageId(),
        status.getSetId(),
        primary,
        status.getTerm(),
        self.getCaughtUp(),
        configuration(status),
        position(status.getConfigurationGtid()),
        status.getChanging(),
        keepingUp,
        new TreeMap<>(status.getRequiredWriteConcernsMap()),
        end,
        List.copyOf(status.getWarningsList()),
        new Report.Software(self.getRelease(), self.getFeatureLevel(), status.getFeatureLevel()),
        disk(self));
  }

  private static Report.Disk disk(MemberStatus self) {
    if (self.getDataDiffers() || self.getInDoubt()) {
      return self.getDataDiffers() ? Report.Disk.DIFFERS : Report.Disk.IN_DOUBT;
    }
    // The status has no field for these two faults, so members of every release keep these words.
    String note = self.getNote();
    if (note.startsWith("Its disk is full")) {
      return Report.Disk.FULL;
    }
    return note.startsWith("Its disk does not") ? Report.Disk.STALLED : Report.Disk.WELL;
  }

  private static Configuration configuration(SetStatus status) {
    return new Configuration(
        status.getMembersList().stream()
            .map(MemberStatus::getMember)
            .map(
                member ->
                    new Member(
                        member.getName(),
                        member.getStorageId(),
                        member.getAddress(),
                        new TreeMap<>(member.getTagsMap()),
                        member.getVoting(),
                        member.getPriority()))
            .toList(),
        status.getWriteConcernsList().stream()
            .map(
                concern ->
                    new WriteConcern(
                        concern.getName(),
                        new TreeMap<>(concern.getTagsMap()),
                        !concern.getWithoutMajority()))
            .toList());
  }

  static dev.arkdb.api.v1.Configuration message(Configuration configuration) {
    var message = dev.arkdb.api.v1.Configuration.newBuilder();
    for (Member member : configuration.members()) {
      message
          .addMembersBuilder()
          .setName(member.name())
          .setStorageId(member.storageId())
          .setAddress(member.address())
          .putAllTags(member.tags())
          .setVoting(member.voting())
          .setPriority(member.priority());
    }
    for (WriteConcern concern : configuration.writeConcerns()) {
      message.addWriteConcerns(
          NamedWriteConcern.newBuilder()
              .setName(concern.name())
              .putAllTags(concern.tags())
              .setWithoutMajority(!concern.majority()));
    }
    return message.build();
  }

  static ReconfigureRequest request(Step.Reconfigure step) {
    return ReconfigureRequest.newBuilder()
        .setSetId(step.setId())
        .setBasedOn(Gtid.newBuilder().setTerm(step.basedOn().term()).setOpid(step.basedOn().opid()))
        .setConfiguration(message(step.configuration()))
        .build();
  }

  private static Position position(Gtid gtid) {
    return new Position(gtid.getTerm(), gtid.getOpid());
  }
}
