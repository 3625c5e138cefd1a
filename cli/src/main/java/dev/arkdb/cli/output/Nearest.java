package dev.arkdb.cli.output;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;
import org.apache.commons.text.similarity.DamerauLevenshteinDistance;

/** Finds the name that someone meant to type. */
public final class Nearest {
  /** Longer names are no slips of the hand, and comparing them would be slow. */
  private static final int LONGEST = 256;

  private Nearest() {}

  /** Empty unless a name is a slip or two away, or begins with what was typed. */
  public static Optional<String> of(String typed, Collection<String> names) {
    String word = plain(typed);
    if (word.length() > LONGEST) {
      return Optional.empty();
    }
    var distance = new DamerauLevenshteinDistance();
    int slips = word.length() < 3 ? 0 : word.length() < 6 ? 1 : 2;
    return names.stream()
        .filter(
            name ->
                distance.apply(word, plain(name)) <= slips
                    || (word.length() > 2 && plain(name).startsWith(word)))
        .min(Comparator.comparing(name -> distance.apply(word, plain(name))));
  }

  private static String plain(String name) {
    return name.replaceFirst("^-+", "").toLowerCase(Locale.ROOT);
  }
}
