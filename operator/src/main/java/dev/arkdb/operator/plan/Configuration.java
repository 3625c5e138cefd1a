package dev.arkdb.operator.plan;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Members and write concerns, each sorted by name so that equal configurations compare equal. */
public record Configuration(List<Member> members, List<WriteConcern> writeConcerns) {
  public static final Configuration EMPTY = new Configuration(List.of(), List.of());
  static final int MAX_VOTERS = 9;
  static final int MAX_MEMBERS = 32;

  public Configuration {
    members = members.stream().sorted(Comparator.comparing(Member::name)).toList();
    writeConcerns =
        writeConcerns.stream().sorted(Comparator.comparing(WriteConcern::name)).toList();
  }

  public Optional<Member> member(String name) {
    return members.stream().filter(member -> member.name().equals(name)).findFirst();
  }

  public List<String> names() {
    return members.stream().map(Member::name).toList();
  }

  public List<String> voters() {
    return members.stream().filter(Member::voting).map(Member::name).toList();
  }

  boolean isMajority(Predicate<String> counts) {
    return voters().stream().filter(counts).count() * 2 > voters().size();
  }

  /** Adds these members, in place of any with the same names. */
  Configuration with(List<Member> changed) {
    var all = new TreeMap<String, Member>();
    Stream.concat(members.stream(), changed.stream())
        .forEach(member -> all.put(member.name(), member));
    return new Configuration(List.copyOf(all.values()), writeConcerns);
  }

  Configuration keeping(Predicate<Member> stays) {
    return new Configuration(members.stream().filter(stays).toList(), writeConcerns);
  }

  /** Whether a write can name this concern: "majority", a number of members, or a defined name. */
  boolean offers(String concern) {
    return concern.matches("[0-9]{1,9}")
        ? Integer.parseInt(concern) <= members.size()
        : concern.equals("majority")
            || writeConcerns.stream().anyMatch(each -> each.name().equals(concern));
  }
}
