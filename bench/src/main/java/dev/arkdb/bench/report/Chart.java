package dev.arkdb.bench.report;

import dev.arkdb.bench.systems.Contender;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** An SVG picture with a panel of bars for each target. Every panel starts at zero. */
public final class Chart {
  private static final int PANEL_WIDTH = 440;
  private static final int PANEL_HEIGHT = 112;
  private static final int BAR_LEFT = 90;
  private static final int BAR_LENGTH = 270;

  private Chart() {}

  public static String of(Results results) {
    var panels = new ArrayList<String>();
    results
        .comparisons
        .getOrDefault(Results.PLAIN, Map.of())
        .forEach(
            (measure, samples) -> {
              if (measure.target > 0) {
                panels.add(panel(panels.size(), measure, samples));
              }
            });
    return String.format(
        Locale.ROOT,
        """
        <svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="13">
        <title>Ark, etcd and ZooKeeper: medians, with a line from the least sample to the most</title>
        <rect width="100%%" height="100%%" fill="white"/>
        %s</svg>
        """,
        2 * PANEL_WIDTH,
        (panels.size() + 1) / 2 * PANEL_HEIGHT + 10,
        String.join("", panels));
  }

  private static String panel(int index, Measure measure, Map<Contender, Samples> samples) {
    double scale =
        BAR_LENGTH / samples.values().stream().mapToDouble(Samples::most).max().orElseThrow();
    var bars = new StringBuilder();
    samples.forEach((system, found) -> bars.append(bar(system, found, scale)));
    return String.format(
        Locale.ROOT,
        """
        <g transform="translate(%d %d)">
        <text x="12" y="26"><tspan font-weight="bold">%s</tspan> (%s is better)</text>
        %s</g>
        """,
        index % 2 * PANEL_WIDTH,
        index / 2 * PANEL_HEIGHT,
        measure.title,
        measure.moreIsBetter ? "more" : "less",
        bars);
  }

  private static String bar(Contender system, Samples samples, double scale) {
    return String.format(
        Locale.ROOT,
        """
        <g transform="translate(%d %d)">
        <text x="-6" y="13" text-anchor="end">%s</text>
        <rect width="%.1f" height="17" fill="%s"/>
        <path d="M%.1f 8.5H%.1f" stroke="black"/>
        <text x="%.1f" y="13">%s</text>
        </g>
        """,
        BAR_LEFT,
        38 + 22 * List.of(Contender.values()).indexOf(system),
        system.title(),
        samples.median() * scale,
        system == Contender.ARK ? "#2b7bba" : "#b5bcc4",
        samples.least() * scale,
        samples.most() * scale,
        samples.most() * scale + 6,
        Samples.text(samples.median()));
  }
}
