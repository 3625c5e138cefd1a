package dev.arkdb.cli.records;

import com.google.common.hash.Hashing;
import dev.arkdb.cli.output.Words;
import java.util.ArrayList;
import java.util.List;
import org.eclipse.collections.impl.map.mutable.primitive.LongLongHashMap;

/** Notices keys that an import has more than once. It keeps a hash of each key, up to a bound. */
public final class RepeatedKeys {
  private static final int MAX_KEYS = 2_000_000;
  private static final int MAX_EXAMPLES = 5;
  private static final long LINE_BITS = 0xffffffffL;

  private final boolean mayDiffer;

  /** For each key, a hash of its first value in the upper half, and its line in the lower. */
  private final LongLongHashMap firsts = new LongLongHashMap();

  private final List<String> examples = new ArrayList<>();
  private long count;
  private boolean full;

  public RepeatedKeys(boolean mayDiffer) {
    this.mayDiffer = mayDiffer;
  }

  /** For a record that would replace another of the same input. */
  public static BadRecord differs(KeyedRecord record, long firstLine) {
    return new BadRecord(
        record.line(),
        "The key %s has a different record on line %s. Each record needs a key of its own. To keep the last of each, give --overwrite."
            .formatted(Words.quoted(record.key().toStringUtf8()), firstLine));
  }

  /** Throws {@link BadRecord} if the key came with another value, unless they may differ. */
  public void see(KeyedRecord record) {
    long hash = Hashing.murmur3_128().hashBytes(record.key().asReadOnlyByteBuffer()).asLong();
    long value =
        Hashing.murmur3_128().hashBytes(record.value().asReadOnlyByteBuffer()).asLong()
            & ~LINE_BITS;
    long first = firsts.getIfAbsent(hash, 0);
    if (first != 0) {
      if (!mayDiffer && (first & ~LINE_BITS) != value) {
        throw differs(record, first & LINE_BITS);
      } else if (++count <= MAX_EXAMPLES) {
        examples.add(
            Words.quoted(record.key().toStringUtf8())
                + " on lines "
                + (first & LINE_BITS)
                + " and "
                + record.line());
      }
    } else if (firsts.size() < MAX_KEYS) {
      firsts.put(hash, value | Math.min(record.line(), LINE_BITS));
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
