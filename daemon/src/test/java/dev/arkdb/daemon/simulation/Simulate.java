package dev.arkdb.daemon.simulation;

import dev.arkdb.daemon.consensus.contract.Effects;
import java.io.PrintStream;
import java.util.ArrayDeque;
import java.util.EnumMap;
import java.util.List;

/** The command behind e2e/simulate. */
public final class Simulate {
  private static final int TRACE_LINES = 150;
  private static final String USAGE =
      "Usage: e2e/simulate [--from SEED] [--seeds N] [--slow-links] [--trace] [--brief]";

  private Simulate() {}

  public static void main(String[] arguments) {
    long from = 1;
    long seeds = 1_000;
    int step = 1;
    boolean trace = false;
    boolean brief = false;
    for (var words = new ArrayDeque<>(List.of(arguments)); !words.isEmpty(); ) {
      String word = words.remove();
      switch (word) {
        case "--from" -> from = number(word, words.poll());
        case "--seeds" -> seeds = number(word, words.poll());
        case "--slow-links" -> step = 2;
        case "--trace" -> trace = true;
        case "--brief" -> brief = true;
        default -> exit("Unknown flag " + word + ". " + USAGE);
      }
    }
    System.exit(run(from + from % step, seeds, step, trace, brief, System.out) ? 0 : 1);
  }

  /** Stops at the first seed that fails, and says whether all passed. */
  static boolean run(
      long from, long seeds, int step, boolean trace, boolean brief, PrintStream out) {
    var counts = new EnumMap<Effects.Event, Long>(Effects.Event.class);
    for (long seed = from; seed < from + seeds * step; seed += step) {
      try {
        Simulation.run(
            seed, trace ? out::println : null, (host, event) -> counts.merge(event, 1L, Long::sum));
      } catch (RuntimeException failure) {
        if (!trace && !brief) {
          printEndOfTrace(seed, out);
        }
        out.println(
            "Seed "
                + seed
                + (failure instanceof Violation
                    ? " failed. " + failure.getMessage()
                    : " crashed. " + failure));
        if (!brief) {
          out.println("See all of it with: e2e/simulate --from " + seed + " --seeds 1 --trace");
          out.println((seed - from) / step + " passed, 1 failed");
        }
        return false;
      }
    }
    out.println("Events: " + counts);
    out.println(seeds + " passed, 0 failed");
    return true;
  }

  private static void printEndOfTrace(long seed, PrintStream out) {
    var lines = new ArrayDeque<String>();
    try {
      Simulation.run(
          seed,
          line -> {
            if (!line.contains("Heartbeat[") && lines.add(line) && lines.size() > TRACE_LINES) {
              lines.remove();
            }
          },
          (host, event) -> {});
    } catch (RuntimeException again) {
      lines.forEach(out::println);
      if (!(again instanceof Violation)) {
        again.printStackTrace(out);
      }
    }
  }

  private static long number(String flag, String text) {
    if (text == null || !text.matches(flag.equals("--from") ? "[0-9]{1,15}" : "[1-9][0-9]{0,14}")) {
      exit(flag + " needs a whole number, and there must be a seed to run. " + USAGE);
    }
    return Long.parseLong(text);
  }

  private static void exit(String message) {
    System.err.println(message);
    System.exit(2);
  }
}
