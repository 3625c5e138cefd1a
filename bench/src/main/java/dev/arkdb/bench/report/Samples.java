package dev.arkdb.bench.report;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Collections;
import java.util.List;
import java.util.Locale;

/** Repeated measurements of one thing. There is at least one. */
record Samples(List<Double> values) {
  double median() {
    List<Double> sorted = values.stream().sorted().toList();
    return (sorted.get((sorted.size() - 1) / 2) + sorted.get(sorted.size() / 2)) / 2;
  }

  double least() {
    return Collections.min(values);
  }

  double most() {
    return Collections.max(values);
  }

  @Override
  public String toString() {
    return text(median())
        + (values.size() > 1 ? " (" + text(least()) + "–" + text(most()) + ")" : "");
  }

  /** Three digits: more would only show noise. */
  static String text(double value) {
    BigDecimal rounded = BigDecimal.valueOf(value).round(new MathContext(3));
    int decimals = Math.max(0, rounded.scale() + 3 - rounded.precision());
    return String.format(Locale.ROOT, "%,." + decimals + "f", rounded);
  }
}
