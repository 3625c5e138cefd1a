package dev.arkdb.cli.records;

import dev.arkdb.cli.output.Words;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What an import passed over or filled in. Each kind is told once, with how often it happened. */
public final class Remarks {
  private record Seen(long firstLine, long times) {}

  private final Map<String, Seen> kinds = new LinkedHashMap<>();

  /** The sentence is one of a fixed few, and ends in no full stop. */
  public void add(long line, String sentence) {
    kinds.merge(
        sentence, new Seen(line, 1), (before, now) -> new Seen(before.firstLine, before.times + 1));
  }

  public List<String> report() {
    var sentences = new ArrayList<String>();
    kinds.forEach(
        (sentence, seen) ->
            sentences.add(
                "Line "
                    + seen.firstLine
                    + ": "
                    + sentence
                    + (seen.times == 1
                        ? "."
                        : " (" + Words.count(seen.times, "time") + " in all).")));
    return sentences;
  }
}
