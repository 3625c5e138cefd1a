package dev.arkdb.operator.plan;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LayoutTest {
  private static final List<Zone> TWO_SITES =
      List.of(
          Scenario.zone("a", "dublin", 2),
          Scenario.zone("b", "dublin", 1),
          Scenario.zone("c", "frankfurt", 1));

  private static Configuration configuration(Layout layout) {
    return layout.configuration(name -> name);
  }

  @Test
  void nineVoteAndAreSpreadOverTheZones() {
    assertThat(configuration(Scenario.layout(14, "a", "b", "c")).voters())
        .containsExactly(
            "s-a-0", "s-a-1", "s-a-2", "s-b-0", "s-b-1", "s-b-2", "s-c-0", "s-c-1", "s-c-2");
  }

  @Test
  void aZoneCanFixItsShare() {
    var fixed = new Zone("w", new TreeMap<>(), 1, Optional.of(1));
    var layout = new Layout("s", 4, List.of(fixed, TWO_SITES.get(0)), List.of(), false);
    assertThat(configuration(layout).names()).containsExactly("s-a-0", "s-a-1", "s-a-2", "s-w-0");
    assertThat(new Layout("s", 4, List.of(fixed), List.of(), false).problem().orElseThrow())
        .contains("fix 1 members");
  }

  @Test
  void aConcernThatCannotBeMetIsRefused() {
    var concern = new WriteConcern("two-sites", new TreeMap<>(Map.of("dataCenter", 2)), true);
    assertThat(new Layout("s", 3, TWO_SITES, List.of(concern), false).problem()).isEmpty();
    assertThat(new Layout("s", 2, TWO_SITES, List.of(concern), false).problem().orElseThrow())
        .contains("needs 2 values of the tag dataCenter", "1 (dublin)");
  }

  @Test
  void oddZoneNamesGiveDistinctHostNames() {
    String set = "s".repeat(40);
    assertThat(
            Stream.of("EU_West.1", "eu_west.1", "z".repeat(63), "z".repeat(62))
                .map(zone -> Group.nameFor(set, zone)))
        .doesNotHaveDuplicates()
        .allMatch(name -> name.matches("[a-z][-a-z0-9]{0,50}[a-z0-9]"));
  }
}
