package dev.arkdb.cli.dev;

import static java.util.stream.Collectors.joining;

import dev.arkdb.operator.plan.Member;
import dev.arkdb.operator.plan.Step;
import dev.arkdb.operator.status.Summary;
import java.io.PrintWriter;
import java.util.List;

/** Prints what changes, as {@code kubectl get --watch} would. */
final class Display {
  private final PrintWriter out;
  private String row = "";
  private String said = "";
  private List<String> warnings = List.of();
  private boolean wasHealthy;

  Display(PrintWriter out) {
    this.out = out;
  }

  void say(String message) {
    if (!message.equals(said)) {
      said = message;
      out.println(message);
    }
  }

  void show(SetFile file, Summary summary) {
    if (summary.step() instanceof Step.Stall) {
      say(summary.step().message());
    }
    if (summary.phase().equals("Starting")) {
      return;
    }
    boolean healthy = summary.step() instanceof Step.Settled;
    int names =
        summary.members().stream().mapToInt(member -> member.name().length()).max().orElse(0);
    String format =
        "%-"
            + Math.max(4, file.name().length())
            + "s   %-7s   %-5s   %-"
            + Math.max(7, names)
            + "s   %-4s   %s";
    String next =
        String.format(
            format,
            file.name(),
            file.spec().members(),
            summary.readyMembers(),
            summary.primary().orElse(""),
            summary.term().map(String::valueOf).orElse(""),
            summary.phase());
    if (!next.equals(row) && (wasHealthy || healthy)) {
      if (!said.isEmpty()) {
        out.println(String.format(format, "NAME", "MEMBERS", "READY", "PRIMARY", "TERM", "STATUS"));
      }
      out.println(next);
      row = next;
      said = "";
    }
    if (healthy) {
      summary.warnings().stream()
          .filter(warning -> !warnings.contains(warning))
          .forEach(warning -> say("Warning: " + warning));
      warnings = summary.warnings();
    }
    if (healthy && !wasHealthy) {
      wasHealthy = true;
      say(
          "Ready. Ctrl-C stops the set, and keeps its data. ARK_ENDPOINTS="
              + summary.wanted().members().stream().map(Member::address).collect(joining(",")));
    }
  }
}
