package dev.arkdb.daemon.data.history;

import dev.arkdb.daemon.data.rows.Draft;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * The revisions that a history has skipped, because they may have been given out before (R6). The
 * gaps of the empty name hold for every history that is yet to begin.
 */
public final class Gaps {
  /** From one revision and below another. */
  private record Gap(long from, long to) {}

  public static final Gaps NONE = new Gaps(List.of());

  private final List<Gap> gaps;

  private Gaps(List<Gap> gaps) {
    this.gaps = gaps;
  }

  public static Gaps of(Rows rows, Bytes collection) {
    Row row = rows.get(StoredKeys.gaps(collection));
    var gaps = new ArrayList<Gap>();
    for (int at = 0; row != null && at < row.value().size(); at += 2 * Long.BYTES) {
      gaps.add(new Gap(row.value().numberAt(at), row.value().numberAt(at + Long.BYTES)));
    }
    return new Gaps(gaps);
  }

  /** Stores these and a later gap, without those that compaction has passed. */
  public void storeWith(Draft draft, Bytes collection, long swept, long from, long to) {
    long[] bounds =
        Stream.concat(gaps.stream().filter(gap -> gap.to > swept), Stream.of(new Gap(from, to)))
            .flatMapToLong(gap -> LongStream.of(gap.from, gap.to))
            .toArray();
    draft.put(StoredKeys.gaps(collection), Bytes.numbers(bounds));
  }

  /** Where the last one ends, or else the first revision of all. */
  public long end() {
    return gaps.isEmpty() ? 1 : gaps.get(gaps.size() - 1).to;
  }

  /** The revision itself, or if that was skipped, the next that was not. */
  public long landing(long revision) {
    return after(revision, 0);
  }

  /** The last revision before the first gap that comes after this one. */
  public long lastInOnePiece(long revision) {
    return gaps.stream()
        .filter(gap -> gap.from > revision)
        .mapToLong(gap -> gap.from - 1)
        .findFirst()
        .orElse(Long.MAX_VALUE);
  }

  /** How many revisions there are from one and below another. */
  long count(long from, long to) {
    long count = to - from;
    for (Gap gap : gaps) {
      count -= Math.max(0, Math.min(to, gap.to) - Math.max(from, gap.from));
    }
    return count;
  }

  /** The revision that comes so many after this one. */
  long after(long revision, long count) {
    long target = revision + count;
    for (Gap gap : gaps) {
      if (gap.to > revision && gap.from <= target) {
        target += gap.to - Math.max(revision, gap.from);
      }
    }
    return target;
  }
}
