package dev.arkdb.bench.report;

import dev.arkdb.bench.systems.Contender;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** The results as tables. A cell holds the median, and in brackets the least and the most. */
public final class Markdown {
  private Markdown() {}

  public static String of(Results results) {
    var text = new StringBuilder();
    results.comparisons.forEach((setting, measures) -> comparison(text, setting, measures));
    results.extras.forEach((table, rows) -> extra(text, table, rows));
    results.notes.forEach(note -> text.append("- ").append(note).append('\n'));
    results.failures.forEach(failure -> text.append("- FAILED: ").append(failure).append('\n'));
    return text.toString();
  }

  private static void comparison(
      StringBuilder text, String setting, Map<Measure, Map<Contender, Samples>> measures) {
    head(
        text,
        setting,
        List.of("Name", "Measure", "Ark", "etcd", "ZooKeeper", "Ark's advantage", "Target"));
    measures.forEach(
        (measure, samples) -> {
          var cells = new ArrayList<>(List.of(measure.key, measure.title));
          for (Contender system : Contender.values()) {
            cells.add(Objects.toString(samples.get(system), ""));
          }
          Optional<Advantage> advantage = Advantage.of(measure, samples);
          cells.add(advantage.map(Advantage::toString).orElse(""));
          cells.add(
              advantage
                  .filter(found -> measure.target > 0 && setting.equals(Results.PLAIN))
                  .map(
                      found ->
                          BigDecimal.valueOf(measure.target).stripTrailingZeros().toPlainString()
                              + (found.ratio() >= measure.target ? "×, met" : "×, **missed**"))
                  .orElse(""));
          row(text, cells);
        });
    text.append('\n');
  }

  private static void extra(
      StringBuilder text, String table, Map<String, Map<Measure, Double>> rows) {
    var columns = EnumSet.noneOf(Measure.class);
    rows.values().forEach(figures -> columns.addAll(figures.keySet()));
    var titles = new ArrayList<>(List.of(""));
    columns.forEach(measure -> titles.add(measure.title));
    head(text, table, titles);
    rows.forEach(
        (name, figures) -> {
          var cells = new ArrayList<>(List.of(name));
          for (Measure measure : columns) {
            cells.add(Optional.ofNullable(figures.get(measure)).map(Samples::text).orElse(""));
          }
          row(text, cells);
        });
    text.append('\n');
  }

  private static void head(StringBuilder text, String title, List<String> columns) {
    text.append("## ").append(title).append("\n\n");
    row(text, columns);
    text.append("|---".repeat(columns.size())).append("|\n");
  }

  private static void row(StringBuilder text, List<String> cells) {
    text.append("| ").append(String.join(" | ", cells)).append(" |\n");
  }
}
