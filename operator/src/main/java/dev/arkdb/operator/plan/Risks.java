package dev.arkdb.operator.plan;

import java.util.List;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Finds the places whose loss would cost a set its majority. */
public final class Risks {
  private Risks() {}

  public static List<String> of(Configuration configuration) {
    return Stream.concat(
            byTag(configuration, "zone", "zone"), byTag(configuration, "dataCenter", "data center"))
        .toList();
  }

  private static Stream<String> byTag(Configuration configuration, String tag, String place) {
    var votes = new TreeMap<String, Integer>();
    for (Member member : configuration.members()) {
      String value = member.tags().get(tag);
      if (member.voting() && value != null) {
        votes.merge(value, 1, Integer::sum);
      }
    }
    int voters = configuration.voters().size();
    return votes.entrySet().stream()
        .filter(each -> each.getValue() * 2 >= voters)
        .map(
            each ->
                "Losing the %s %s would cost the majority: it has %d of %d votes."
                    .formatted(place, each.getKey(), each.getValue(), voters));
  }
}
