package dev.arkdb.daemon.consensus.commit;

import dev.arkdb.daemon.consensus.contract.WriteConcern;
import dev.arkdb.daemon.data.Author;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.log.NamedConcern;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Judges write concerns against a configuration. */
public final class ConcernCheck {
  private ConcernCheck() {}

  static @Nullable NamedConcern find(Configuration configuration, String name) {
    return configuration.concerns().stream()
        .filter(concern -> concern.name().equals(name))
        .findFirst()
        .orElse(null);
  }

  /** Whether these holders have enough distinct values of each of the concern's tags. */
  static boolean spans(NamedConcern concern, List<Member> holders) {
    return concern.tags().entrySet().stream()
        .allMatch(tag -> values(holders, tag.getKey()).size() >= tag.getValue());
  }

  /** Why the configuration can never satisfy a concern, or null if it can. */
  public static @Nullable String objection(WriteConcern concern, Configuration configuration) {
    if (concern instanceof WriteConcern.All all) {
      return all.parts().stream()
          .map(part -> objection(part, configuration))
          .filter(Objects::nonNull)
          .findFirst()
          .orElse(null);
    }
    int size = configuration.members().size();
    if (concern instanceof WriteConcern.Count count && count.members() > size) {
      return "Write concern %s needs that many members, but the set has %s.".formatted(count, size);
    }
    if (concern instanceof WriteConcern.Named named) {
      NamedConcern defined = find(configuration, named.name());
      return defined == null
          ? "The set defines no write concern \"" + named.name() + "\"."
          : objection(defined, configuration.members());
    }
    return null;
  }

  public static @Nullable String objection(NamedConcern concern, List<Member> members) {
    for (Map.Entry<String, Integer> tag : concern.tags().entrySet()) {
      Set<String> values = values(members, tag.getKey());
      if (values.size() < tag.getValue()) {
        String has =
            values.isEmpty() ? "none" : values.size() + " (" + String.join(", ", values) + ")";
        return "Write concern \"%s\" needs %s values of the tag %s, but the set has %s."
            .formatted(concern.name(), tag.getValue(), tag.getKey(), has);
      }
    }
    return null;
  }

  /** The client's concern, and whatever the data asks for beside it (D8). */
  static WriteConcern raised(WriteConcern concern, Author.Demands demands) {
    if (!demands.committed() && demands.concerns().isEmpty()) {
      return concern;
    }
    var parts = new LinkedHashSet<>(List.of(concern));
    if (demands.committed()) {
      parts.add(WriteConcern.MAJORITY);
    }
    demands.concerns().forEach(name -> parts.add(WriteConcern.parse(name)));
    return parts.size() == 1 ? concern : new WriteConcern.All(List.copyOf(parts));
  }

  /** Why the data refuses a write with this concern, or null. */
  static @Nullable String refusal(
      WriteConcern concern, Author.Demands demands, Configuration configuration) {
    if (demands.history() != null && isWeak(concern, configuration)) {
      return ("The collection \"%s\" keeps history, so it takes no write concern weaker than"
              + " majority. Nothing was written.")
          .formatted(demands.history());
    }
    String unmet =
        demands.concerns().isEmpty() ? null : objection(raised(concern, demands), configuration);
    return unmet == null
        ? null
        : unmet
            + " A collection of this write requires it. Nothing was written. Add members, or change"
            + " that with `ark collection set`.";
  }

  private static boolean isWeak(WriteConcern concern, Configuration configuration) {
    NamedConcern defined =
        concern instanceof WriteConcern.Named named ? find(configuration, named.name()) : null;
    return (defined != null && !defined.majority())
        || (concern instanceof WriteConcern.Count count
            && 2L * count.members() <= configuration.voters().size());
  }

  static String choices(Configuration configuration) {
    var choices = new StringJoiner(", ");
    choices.add("majority");
    configuration.concerns().forEach(concern -> choices.add(concern.name()));
    return choices.add("or a number from 0 to " + configuration.members().size()).toString();
  }

  private static Set<String> values(List<Member> members, String tag) {
    var values = new TreeSet<String>();
    for (Member member : members) {
      String value = member.tags().get(tag);
      if (value != null) {
        values.add(value);
      }
    }
    return values;
  }
}
