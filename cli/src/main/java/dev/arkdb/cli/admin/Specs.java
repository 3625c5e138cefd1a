package dev.arkdb.cli.admin;

import dev.arkdb.api.v1.Member;
import dev.arkdb.api.v1.NamedWriteConcern;
import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.transport.Address;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Reads members and write concerns as they are typed. A mistake is wrong usage. */
final class Specs {
  static final String MEMBER = "NAME=HOST:PORT[,TAG=VALUE...]";
  static final String CONCERN = "NAME=TAG:COUNT[,...]";

  private Specs() {}

  /** Voters of priority 1, with no storage id yet. */
  static List<Member> members(List<String> specs) {
    List<Member> members = specs.stream().map(Specs::member).toList();
    requireDistinct(members.stream().map(Member::getName).toList(), "name");
    requireDistinct(members.stream().map(Member::getAddress).toList(), "address");
    return members;
  }

  static Map<String, String> tags(List<String> specs) {
    var tags = new TreeMap<String, String>();
    for (String spec : specs) {
      List<String> tag = pair(spec, '=', "TAG=VALUE");
      if (tags.put(tag.get(0), tag.get(1)) != null) {
        throw CommandFailure.usage("The tag " + Words.quoted(tag.get(0)) + " is given twice.");
      }
    }
    return tags;
  }

  /** The item {@code majority:false} waives the majority. */
  static NamedWriteConcern concern(String spec) {
    List<String> named = pair(spec, '=', CONCERN + ", such as two-sites=dataCenter:2");
    var concern = NamedWriteConcern.newBuilder().setName(named.get(0));
    for (String item : named.get(1).split(",", -1)) {
      List<String> tag = pair(item, ':', "TAG:COUNT, such as dataCenter:2");
      if (tag.get(0).equals("majority") && tag.get(1).matches("true|false")) {
        concern.setWithoutMajority(tag.get(1).equals("false"));
      } else if (concern.containsTags(tag.get(0))) {
        throw CommandFailure.usage("The tag " + Words.quoted(tag.get(0)) + " is given twice.");
      } else if (tag.get(1).matches("[1-9][0-9]{0,3}")) {
        concern.putTags(tag.get(0), Integer.parseInt(tag.get(1)));
      } else {
        throw CommandFailure.usage(
            "In " + Words.quoted(item) + ", the count must be a whole number from 1 up.");
      }
    }
    return concern.build();
  }

  static String describe(NamedWriteConcern concern) {
    return concern.getName()
        + "="
        + join(concern.getTagsMap(), ":")
        + (concern.getWithoutMajority() ? ",majority:false" : "");
  }

  static String join(Map<String, ?> tags, String sign) {
    return new TreeMap<>(tags)
        .entrySet().stream()
            .map(tag -> tag.getKey() + sign + tag.getValue())
            .collect(Collectors.joining(","));
  }

  static int priority(int priority) {
    if (priority < 0) {
      throw CommandFailure.usage("A priority is 0 or more, not " + priority + ".");
    }
    return priority;
  }

  private static Member member(String spec) {
    List<String> parts = List.of(spec.split(",", -1));
    List<String> named = pair(parts.get(0), '=', MEMBER + ", such as a=127.0.0.1:7400,zone=dub-a");
    try {
      return Member.newBuilder()
          .setName(named.get(0))
          .setAddress(Address.parse(named.get(1)).toString())
          .putAllTags(tags(parts.subList(1, parts.size())))
          .setVoting(true)
          .setPriority(1)
          .build();
    } catch (IllegalArgumentException e) {
      throw CommandFailure.usage(String.valueOf(e.getMessage()));
    }
  }

  private static List<String> pair(String text, char sign, String form) {
    int at = text.indexOf(sign);
    if (at < 0 || text.substring(0, at).isBlank() || text.substring(at + 1).isBlank()) {
      throw CommandFailure.usage(Words.quoted(text) + " is not of the form " + form + ".");
    }
    return List.of(text.substring(0, at).strip(), text.substring(at + 1).strip());
  }

  private static void requireDistinct(List<String> values, String what) {
    var seen = new HashSet<String>();
    for (String value : values) {
      if (!seen.add(value)) {
        throw CommandFailure.usage(
            "Two members have the " + what + " " + Words.quoted(value) + ". Each needs its own.");
      }
    }
  }
}
