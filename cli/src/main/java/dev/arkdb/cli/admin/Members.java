package dev.arkdb.cli.admin;

import dev.arkdb.api.v1.Configuration;
import dev.arkdb.api.v1.Member;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.output.Words;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Edits of a configuration's list of members. */
final class Members {
  static final int MAX_VOTERS = 9;

  private Members() {}

  static Optional<Member> find(Configuration configuration, String name) {
    return configuration.getMembersList().stream()
        .filter(member -> member.getName().equals(name))
        .findAny();
  }

  static Member named(Configuration configuration, String name) {
    return find(configuration, name)
        .orElseThrow(
            () ->
                new CommandFailure(
                    "The set has no member "
                        + Words.quoted(name)
                        + ". It has "
                        + configuration.getMembersList().stream()
                            .map(Member::getName)
                            .collect(Collectors.joining(", "))
                        + "."));
  }

  /** Adds the members, each in place of any that has its name. */
  static Configuration with(Configuration configuration, List<Member> members) {
    var byName = new LinkedHashMap<String, Member>();
    Stream.concat(configuration.getMembersList().stream(), members.stream())
        .forEach(member -> byName.put(member.getName(), member));
    return configuration.toBuilder().clearMembers().addAllMembers(byName.values()).build();
  }

  static Configuration without(Configuration configuration, List<String> names) {
    List<Member> kept =
        configuration.getMembersList().stream()
            .filter(member -> !names.contains(member.getName()))
            .toList();
    return configuration.toBuilder().clearMembers().addAllMembers(kept).build();
  }
}
