package dev.arkdb.daemon.codec;

import dev.arkdb.api.v1.NamedWriteConcern;
import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.log.NamedConcern;
import dev.arkdb.daemon.log.UnknownFeature;
import dev.arkdb.daemon.wire.WireConfiguration;
import java.util.HexFormat;
import java.util.List;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** Configurations, to and from protobuf. */
public final class ConfigurationCodec {
  private static final Pattern ID = Pattern.compile("[0-9a-f]{16}");

  private ConfigurationCodec() {}

  /** A storage id or set id as users see it. The id 0 means none. */
  public static String idText(long id) {
    return id == 0 ? "" : HexFormat.of().toHexDigits(id);
  }

  /** Returns 0 for text that is no id. */
  public static long parseId(String text) {
    return ID.matcher(text).matches() ? HexFormat.fromHexDigitsToLong(text) : 0;
  }

  static WireConfiguration encode(Configuration configuration) {
    var wire = WireConfiguration.newBuilder().setSetId(configuration.setId());
    var body = wire.getConfigurationBuilder();
    configuration.members().forEach(member -> body.addMembers(encode(member)));
    configuration.concerns().forEach(concern -> body.addWriteConcerns(encode(concern)));
    configuration.oldVoters().forEach(member -> wire.addOldVoters(encode(member)));
    return wire.setLevel(configuration.level() > 1 ? configuration.level() : 0).build();
  }

  public static dev.arkdb.api.v1.Member encode(Member member) {
    return dev.arkdb.api.v1.Member.newBuilder()
        .setName(member.name())
        .setStorageId(idText(member.id()))
        .setAddress(member.address())
        .putAllTags(member.tags())
        .setVoting(member.voting())
        .setPriority(member.priority())
        .build();
  }

  public static NamedWriteConcern encode(NamedConcern concern) {
    return NamedWriteConcern.newBuilder()
        .setName(concern.name())
        .putAllTags(concern.tags())
        .setWithoutMajority(!concern.majority())
        .build();
  }

  static Configuration decode(WireConfiguration wire) {
    if (Integer.compareUnsigned(wire.getLevel(), Release.LEVEL) > 0) {
      throw UnknownFeature.of(
          "a configuration of feature level " + Integer.toUnsignedString(wire.getLevel()));
    }
    Known.throughout(wire);
    Configuration body = decode(wire.getSetId(), wire.getConfiguration());
    var oldVoters = wire.getOldVotersList().stream().map(ConfigurationCodec::decode).toList();
    return new Configuration(
        body.setId(), body.members(), oldVoters, body.concerns(), Math.max(1, wire.getLevel()));
  }

  public static Configuration decode(long setId, dev.arkdb.api.v1.Configuration wire) {
    return new Configuration(
        setId,
        wire.getMembersList().stream().map(ConfigurationCodec::decode).toList(),
        List.of(),
        wire.getWriteConcernsList().stream().map(ConfigurationCodec::decode).toList());
  }

  private static Member decode(dev.arkdb.api.v1.Member wire) {
    return new Member(
        wire.getName(),
        parseId(wire.getStorageId()),
        wire.getAddress(),
        new TreeMap<>(wire.getTagsMap()),
        wire.getVoting(),
        wire.getPriority());
  }

  private static NamedConcern decode(NamedWriteConcern wire) {
    return new NamedConcern(
        wire.getName(), new TreeMap<>(wire.getTagsMap()), !wire.getWithoutMajority());
  }
}
