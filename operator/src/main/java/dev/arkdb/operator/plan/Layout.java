package dev.arkdb.operator.plan;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The set that is wanted: how many members, where, and with which write concerns.
 *
 * @param fromBackup whether a new set is founded on the {@link #seed}
 */
public record Layout(
    String name,
    int members,
    List<Zone> zones,
    List<WriteConcern> writeConcerns,
    boolean fromBackup) {
  public Layout {
    zones = zones.isEmpty() ? List.of(Zone.ANYWHERE) : List.copyOf(zones);
  }

  /**
   * The member that reads a backup, passes the data on through the log, and leaves. It belongs to
   * no zone, so it can run wherever the backup's volume is.
   */
  public Group seed() {
    return seedOf(name);
  }

  public static Group seedOf(String set) {
    return new Group(set + "--restore", "", 1);
  }

  /** Why this layout cannot work, if it cannot. The other methods assume that it can. */
  public Optional<String> problem() {
    return repeated("zone", zones.stream().map(Zone::name).toList())
        .or(
            () ->
                repeated("write concern", writeConcerns.stream().map(WriteConcern::name).toList()))
        .or(this::miscount)
        .or(() -> writeConcerns.stream().flatMap(concern -> unmet(concern).stream()).findFirst());
  }

  private static Optional<String> repeated(String kind, List<String> names) {
    return names.stream()
        .filter(each -> Collections.frequency(names, each) > 1)
        .findFirst()
        .map(each -> "The " + kind + " \"" + each + "\" is named twice. Remove or rename one.");
  }

  private int fixed() {
    return zones.stream().mapToInt(zone -> zone.members().orElse(0)).sum();
  }

  private Optional<String> miscount() {
    boolean allFixed = zones.stream().allMatch(zone -> zone.members().isPresent());
    if (fixed() > members || (allFixed && fixed() < members)) {
      return Optional.of(
          "The zones fix "
              + fixed()
              + " members, but spec.members is "
              + members
              + ". Make them agree, or leave a zone's members out.");
    }
    return Optional.empty();
  }

  private Optional<String> unmet(WriteConcern concern) {
    List<Member> all = configuration(UnaryOperator.identity()).members();
    for (var tag : concern.tags().entrySet()) {
      List<String> values =
          all.stream()
              .map(member -> member.tags().get(tag.getKey()))
              .filter(Objects::nonNull)
              .distinct()
              .sorted()
              .toList();
      if (values.size() < tag.getValue()) {
        return Optional.of(
            "Write concern \"%s\" needs %d values of the tag %s, but the members would have %s. Add a member with another value, or ask for fewer."
                .formatted(
                    concern.name(),
                    tag.getValue(),
                    tag.getKey(),
                    values.isEmpty()
                        ? "none"
                        : values.size() + " (" + String.join(", ", values) + ")"));
      }
    }
    return Optional.empty();
  }

  /** One group for each zone, in the zones' order. Earlier zones get the odd members. */
  private List<Group> groups() {
    int sharing = (int) zones.stream().filter(zone -> zone.members().isEmpty()).count();
    int left = members - fixed();
    var groups = new ArrayList<Group>();
    for (Zone zone : zones) {
      int size = zone.members().orElse(0);
      if (zone.members().isEmpty()) {
        size = (left + sharing - 1) / sharing;
        left -= size;
        sharing--;
      }
      groups.add(new Group(Group.nameFor(name, zone.name()), zone.name(), size));
    }
    return groups;
  }

  /** Whether the group would be run again, as it is, if its StatefulSet were gone. */
  public boolean asksFor(Group group, Observed observed) {
    return groups().contains(group)
        || (group.equals(seed()) && fromBackup && observed.setId().isEmpty());
  }

  /** The configuration to reach. Votes are dealt round the zones, to spread them. */
  public Configuration configuration(UnaryOperator<String> addressOf) {
    List<Group> groups = groups();
    var all = new ArrayList<Member>();
    for (int ordinal = 0; ordinal < members; ordinal++) {
      for (int i = 0; i < zones.size(); i++) {
        if (ordinal < groups.get(i).size()) {
          String member = groups.get(i).member(ordinal);
          Zone zone = zones.get(i);
          all.add(
              new Member(
                  member,
                  "",
                  addressOf.apply(member),
                  zone.tags(),
                  all.size() < Configuration.MAX_VOTERS,
                  zone.priority()));
        }
      }
    }
    return new Configuration(all, writeConcerns);
  }

  /**
   * The groups to run now. A member runs for as long as it may be in the configuration: stopped any
   * sooner, it could be the one that the majority needs.
   */
  public List<Group> groupsToRun(Observed observed, List<Group> running) {
    var needed = new ArrayList<>(groups());
    for (Member member : observed.configuration().members()) {
      String zone = member.tags().getOrDefault("zone", "");
      Matcher parts = Pattern.compile("(.+)-([0-9]{1,2})").matcher(member.name());
      // One that was added by hand is not ours to run.
      if (parts.matches() && parts.group(1).equals(Group.nameFor(name, zone))) {
        needed.add(new Group(parts.group(1), zone, Integer.parseInt(parts.group(2)) + 1));
      }
    }
    if ((fromBackup && observed.setId().isEmpty())
        || observed.configuration().member(seed().member(0)).isPresent()) {
      needed.add(seed());
    }
    if (!observed.configurationIsFinal() && !nothingToLose(observed)) {
      needed.addAll(running);
    }
    var largest = new TreeMap<String, Group>();
    needed.forEach(
        group -> largest.merge(group.name(), group, (a, b) -> a.size() >= b.size() ? a : b));
    return largest.values().stream().filter(group -> group.size() > 0).toList();
  }

  /** Before the founding a mistyped zone must be able to go, or its pod would stay for good. */
  private static boolean nothingToLose(Observed observed) {
    return observed.recordedSetId().isEmpty()
        && observed.bySetId().isEmpty()
        && observed.olderVolumes().isEmpty()
        && observed.hosts().stream().noneMatch(host -> host.running() && host.report().isEmpty());
  }
}
