package dev.arkdb.operator.diagnosis;

import static java.util.Objects.requireNonNullElse;

import org.jspecify.annotations.Nullable;

/**
 * What keeps a pod from running.
 *
 * @param text the cause and the cure, as the rest of a sentence that starts with the pod's name
 */
public record Trouble(Kind kind, String text) {
  private static final int LONGEST_QUOTE = 400;

  /** Who can help. */
  public enum Kind {
    /** Time may. */
    PASSING,
    /** A person must. */
    LASTING,
    /** A person must, since the API server does not accept the pod. */
    REFUSED
  }

  static Trouble passing(String text) {
    return new Trouble(Kind.PASSING, text);
  }

  static Trouble lasting(String text) {
    return new Trouble(Kind.LASTING, text);
  }

  /** The last line of another program's words, cut to fit into a sentence. */
  static String quote(@Nullable String words) {
    String line =
        requireNonNullElse(words, "")
            .strip()
            .lines()
            .reduce("no reason given", (earlier, later) -> later);
    return line.substring(0, Math.min(line.length(), LONGEST_QUOTE)).replaceFirst("\\.$", "");
  }
}
