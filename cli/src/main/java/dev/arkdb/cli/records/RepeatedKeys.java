package dev.arkdb.cli.records;

import com.google.common.hash.Hashing;
import dev.arkdb.cli.Words;
import java.util.ArrayList;
import java.util.List;
import org.eclipse.collections.impl.map.mutable.primitive.LongLongHashMap;

/** Notices keys that an import has more than once. It keeps a hash of each key, up to a bound. */
public final class RepeatedKeys {
  private static final int MAX_KEYS = 2_000_000;
  private static final int MAX_EXAMPLES = 5;

  private final LongLongHashMap firstLines = new LongLongHashMap();
  private final List<String> examples = new ArrayList<>();
  private long count;
  private boolean full;

  public void see(KeyedRecord record) {
    long hash = Hashing.murmur3_128().hashBytes(record.key().toByteArray()).asLong();
    long firstLine = firstLines.getIfAbsent(hash, 0);
    if (firstLine > 0) {
      if (++count <= MAX_EXAMPLES) {
        examples.add(
            Words.quoted(record.key().toStringUtf8())
                + " on lines "
                + firstLine
                + " and "
                + record.line());
      }
    } else if (firstLines.size() < MAX_KEYS) {
      firstLines.put(hash, record.line());
    } else {
      full = true;
    }
  }

  /** How many records had the key of an earlier one. */
  public long count() {
    return count;
  }

  /** Sentences for people; none if no key was repeated. */
  public List<String> report() {
    var sentences = new ArrayList<String>();
    if (count > 0) {
      sentences.add(
          Words.count(count, "record")
              + " repeated a key, and the last of each was kept: "
              + String.join(", ", examples)
              + (count > MAX_EXAMPLES ? ", and more." : "."));
    }
    if (full) {
      sentences.add(
          "Repeats were looked for among the first " + Words.count(MAX_KEYS, "key") + " only.");
    }
    return sentences;
  }
}
