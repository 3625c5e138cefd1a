package dev.arkdb.bench.report;

import dev.arkdb.bench.systems.Contender;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Every sample of a run, and what went wrong in it. */
public final class Results {
  /** The comparison that the targets are about. */
  public static final String PLAIN = "plaintext";

  /** Three systems in one setting, by the setting's name. */
  final Map<String, Map<Measure, Map<Contender, Samples>>> comparisons = new LinkedHashMap<>();

  /** Ark alone, by table and row. */
  final Map<String, Map<String, Map<Measure, Double>>> extras = new LinkedHashMap<>();

  final List<String> notes = new ArrayList<>();
  final List<String> failures = new ArrayList<>();

  public void compare(String setting, Contender system, Map<Measure, Double> figures) {
    figures.forEach(
        (measure, value) ->
            comparisons
                .computeIfAbsent(setting, name -> new EnumMap<>(Measure.class))
                .computeIfAbsent(measure, name -> new EnumMap<>(Contender.class))
                .computeIfAbsent(system, name -> new Samples(new ArrayList<>()))
                .values()
                .add(value));
  }

  public void extra(String table, String row, Map<Measure, Double> figures) {
    extras.computeIfAbsent(table, name -> new LinkedHashMap<>()).put(row, figures);
  }

  public void note(String text) {
    notes.add(text);
  }

  public void failed(String text) {
    failures.add(text);
  }

  public boolean hasFailures() {
    return !failures.isEmpty();
  }

  /** Of the measures that have a target. */
  Map<Measure, Advantage> advantages() {
    var found = new EnumMap<Measure, Advantage>(Measure.class);
    comparisons
        .getOrDefault(PLAIN, Map.of())
        .forEach(
            (measure, samples) -> {
              if (measure.target > 0) {
                Advantage.of(measure, samples)
                    .ifPresent(advantage -> found.put(measure, advantage));
              }
            });
    return found;
  }

  public static String describe(Map<Measure, Double> figures) {
    return figures.entrySet().stream()
        .map(figure -> figure.getKey().key + " " + Samples.text(figure.getValue()))
        .collect(Collectors.joining(", "));
  }
}
