package dev.arkdb.operator.plan;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/** Runs the planner against a {@link ModelSet}, as the operator would. */
final class Scenario {
  final ModelSet set = new ModelSet();
  final Map<String, Set<Host.Mark>> marks = new TreeMap<>();
  final Map<String, Host.State> states = new TreeMap<>();
  List<String> olderVolumes = List.of();
  Optional<Recovery> recovery = Optional.empty();
  String recordedSetId = "";
  String domain = "";
  List<Group> running = List.of();
  Layout layout;

  Scenario(Layout layout) {
    this.layout = layout;
  }

  static Scenario healthy(int members, String... zones) {
    var scenario = new Scenario(layout(members, zones));
    scenario.settle();
    return scenario;
  }

  static Layout layout(int members, String... zones) {
    return new Layout(
        "s",
        members,
        Arrays.stream(zones).map(name -> zone(name, "", 1)).toList(),
        List.of(),
        false);
  }

  static Zone zone(String name, String dataCenter, int priority) {
    var tags = new TreeMap<>(Map.of("zone", name));
    if (!dataCenter.isEmpty()) {
      tags.put("dataCenter", dataCenter);
    }
    return new Zone(name, tags, priority, Optional.empty());
  }

  List<String> hosts() {
    return running.stream().flatMap(group -> group.members().stream()).toList();
  }

  void mark(Host.Mark mark, List<String> names) {
    names.forEach(name -> marks.put(name, Set.of(mark)));
  }

  void stop(String name, Host.State state) {
    set.stop(name);
    states.put(name, state);
  }

  void start(String name) {
    set.start(name);
    states.remove(name);
  }

  private Observed observe() {
    List<Host> hosts =
        hosts().stream()
            .map(
                name ->
                    new Host(
                        name,
                        states.getOrDefault(name, Host.State.READY),
                        "is down",
                        marks.getOrDefault(name, Set.of()),
                        set.report(name)))
            .toList();
    var observed = new Observed(recordedSetId, hosts, olderVolumes);
    return recovery.map(declared -> declared.adopt(observed)).orElse(observed);
  }

  Step step() {
    running = layout.groupsToRun(observe(), running);
    Observed observed = observe();
    if (observed.primary().isPresent()) {
      recordedSetId = observed.setId();
    }
    Step step = new Planner(layout, name -> name + domain + ":7400", recovery).next(observed);
    if (step instanceof Step.Call call) {
      set.take(call);
    } else if (step instanceof Step.Restart restart) {
      Set<Host.Mark> had = requireNonNullElse(marks.remove(restart.member()), Set.of());
      if (restart.data() == Step.Data.SET_ASIDE
          || restart.data() == Step.Data.NEW_VOLUME
          || had.contains(Host.Mark.LOSING_VOLUME)) {
        set.wipe(restart.member());
      } else if (restart.data() == Step.Data.RECOVER) {
        set.cutLoose(restart.member());
      }
      start(restart.member());
    }
    return step;
  }

  /** Every step up to and with the first one that changes nothing. */
  List<Step> settle() {
    var steps = new ArrayList<Step>();
    Step step;
    do {
      step = step();
      steps.add(step);
      assertThat(steps).hasSizeLessThan(60);
    } while (step instanceof Step.Call || step instanceof Step.Restart);
    return steps;
  }

  List<String> reasons() {
    return settle().stream().map(Step::reason).toList();
  }
}
