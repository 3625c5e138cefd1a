package dev.arkdb.daemon.codec;

import static java.util.Objects.requireNonNullElse;

import dev.arkdb.api.v1.CompareResponse;
import dev.arkdb.api.v1.MemberStatus;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.daemon.consensus.contract.DigestReport;
import dev.arkdb.daemon.consensus.contract.ReplicaStatus;
import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Member;

/** A replica's report, as the Admin service gives it. */
public final class StatusCodec {
  private StatusCodec() {}

  public static SetStatus encode(ReplicaStatus report) {
    Configuration configuration = report.configuration();
    var status =
        SetStatus.newBuilder()
            .setSetId(ConfigurationCodec.idText(report.setId()))
            .setTerm(report.term())
            .setPrimary(name(configuration, report.primary()))
            .setSelf(encode(report.self(), report))
            .setConfigurationGtid(EntryCodec.encode(report.configurationGtid()))
            .setChanging(report.changing())
            .setFeatureLevel(report.setId() == 0 ? 0 : configuration.level())
            .putAllRequiredWriteConcerns(report.requiredConcerns())
            .addAllWarnings(report.warnings());
    report.members().forEach(member -> status.addMembers(encode(member, report)));
    configuration
        .concerns()
        .forEach(concern -> status.addWriteConcerns(ConfigurationCodec.encode(concern)));
    configuration
        .oldVoters()
        .forEach(voter -> status.addOldVoters(ConfigurationCodec.encode(voter)));
    return status.build();
  }

  private static MemberStatus encode(ReplicaStatus.OfMember standing, ReplicaStatus report) {
    Release release = requireNonNullElse(standing.release(), new Release("", 0));
    return MemberStatus.newBuilder()
        .setRelease(release.name())
        .setFeatureLevel(release.level())
        .setMember(ConfigurationCodec.encode(standing.member()))
        .setRole(dev.arkdb.api.v1.Role.valueOf(standing.state().name()))
        .setLastGtid(EntryCodec.encode(standing.last()))
        .setCommitGtid(EntryCodec.encode(standing.commit()))
        .setSyncSource(name(report.configuration(), standing.source()))
        .setNote(standing.note())
        .setCaughtUp(standing.caughtUp())
        .setInDoubt(report.inDoubt().contains(standing.member()))
        .setDataDiffers(report.differing().contains(standing.member()))
        .build();
  }

  public static CompareResponse encode(DigestReport report) {
    var response =
        CompareResponse.newBuilder()
            .setPosition(EntryCodec.encode(report.position()))
            .setMajorityDigest(ConfigurationCodec.idText(report.right()));
    report
        .hashes()
        .forEach((name, hash) -> response.putDigests(name, ConfigurationCodec.idText(hash)));
    return response.build();
  }

  private static String name(Configuration configuration, long id) {
    Member member = configuration.member(id);
    return member == null ? "" : member.name();
  }
}
