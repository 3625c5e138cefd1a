package dev.arkdb.daemon.consensus.membership;

import dev.arkdb.daemon.consensus.commit.ConcernCheck;
import dev.arkdb.daemon.consensus.contract.WriteConcern;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.log.NamedConcern;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What makes a configuration valid, and what is worth a warning. */
public final class ConfigurationRules {
  private static final int MAX_VOTERS = 9;
  private static final int MAX_MEMBERS = 32;
  private static final int MAX_TAGS = 32;
  private static final int MAX_TEXT = 320;

  private ConfigurationRules() {}

  /** What is wrong with a configuration, or null. */
  static @Nullable String objection(Configuration configuration) {
    List<Member> members = configuration.members();
    int voters = configuration.voters().size();
    if (voters < 1 || voters > MAX_VOTERS) {
      return "A set needs 1 to "
          + MAX_VOTERS
          + " voters, not "
          + voters
          + ". Further members can join without a vote.";
    }
    if (members.size() > MAX_MEMBERS || configuration.concerns().size() > MAX_TAGS) {
      return "A set has at most "
          + MAX_MEMBERS
          + " members and "
          + MAX_TAGS
          + " named write concerns.";
    }
    return Stream.concat(
            members.stream().map(member -> objection(member, members)),
            configuration.concerns().stream().map(concern -> objection(concern, configuration)))
        .filter(Objects::nonNull)
        .findFirst()
        .orElse(null);
  }

  private static @Nullable String objection(Member member, List<Member> all) {
    if (!isPlain(member.name()) || !isPlain(member.address())) {
      return "Each member needs a name and an address of 1 to "
          + MAX_TEXT
          + " characters, with no control characters.";
    }
    if (member.id() == 0) {
      return "Member " + member.name() + " needs the storage id that its own status reports.";
    }
    if (member.priority() < 0) {
      return "The priority of member "
          + member.name()
          + " must be from 0 to "
          + Integer.MAX_VALUE
          + ".";
    }
    if (member.tags().size() > MAX_TAGS
        || !member.tags().entrySet().stream()
            .allMatch(t -> isPlain(t.getKey()) && isPlain(t.getValue()))) {
      return "Member "
          + member.name()
          + " can have "
          + MAX_TAGS
          + " tags, each with a name and a value of 1 to "
          + MAX_TEXT
          + " characters.";
    }
    List<Member> alike =
        all.stream()
            .filter(
                other ->
                    other.id() == member.id()
                        || other.name().equals(member.name())
                        || other.address().equals(member.address()))
            .toList();
    if (alike.size() > 1) {
      return "Members "
          + alike.get(0).name()
          + " and "
          + alike.get(1).name()
          + " have the same name, address or directory. Each needs its own.";
    }
    return null;
  }

  private static @Nullable String objection(NamedConcern concern, Configuration configuration) {
    String name = concern.name();
    if (!isPlain(name) || !(WriteConcern.parse(name) instanceof WriteConcern.Named)) {
      return "A write concern needs a name that is not empty, a number or \"majority\".";
    }
    if (configuration.concerns().stream().filter(other -> other.name().equals(name)).count() > 1) {
      return "Write concern \"" + name + "\" is defined twice.";
    }
    if (concern.tags().isEmpty() || concern.tags().values().stream().anyMatch(count -> count < 1)) {
      return "Write concern \""
          + name
          + "\" needs at least one tag, each with a count of 1 or more.";
    }
    String unmet = ConcernCheck.objection(concern, configuration.members());
    return unmet == null ? null : unmet + " Add members with other values, or lower the count.";
  }

  /**
   * Names each zone and data center whose loss would cost the majority, where there are several.
   */
  public static List<String> warnings(Configuration configuration) {
    var warnings = new ArrayList<String>();
    List<Member> voters = configuration.voters();
    for (String tag : List.of(Member.DATA_CENTER, Member.ZONE)) {
      var counts = new TreeMap<String, Integer>();
      for (Member member : configuration.members()) {
        String place = member.tags().get(tag);
        if (place != null) {
          counts.merge(place, member.voting() ? 1 : 0, Integer::sum);
        }
      }
      String kind = tag.equals(Member.ZONE) ? "zone" : "data center";
      counts.forEach(
          (place, count) -> {
            if (counts.size() > 1 && 2 * count >= voters.size()) {
              warnings.add(
                  "Losing %s %s would cost the majority: it has %s of the %s voters."
                      .formatted(kind, place, count, voters.size()));
            }
          });
    }
    return warnings;
  }

  public static boolean isPlain(String text) {
    return !text.isEmpty()
        && text.length() <= MAX_TEXT
        && text.chars().noneMatch(Character::isISOControl);
  }
}
