package dev.arkdb.daemon.data.reads;

import dev.arkdb.daemon.data.history.RevisionWalk;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.HashMap;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * Remembers how many keys each block of a range held at some revision. Every page of a list reports
 * how many keys are left, and counting those anew would make a list cost the square of its length.
 * Here a count costs the changes since the last one, and a block at each end (D11). Reader threads
 * share it.
 */
public final class KnownCounts {
  private static final long MOST_WEIGHT = 8 << 20;

  private record Block(Span keys, long revision, long count) {
    long weight() {
      return 200L + keys.from().size() + keys.to().size();
    }
  }

  private final int blockKeys;

  /** By their first key. None overlaps another. */
  private final TreeMap<Bytes, Block> blocks = new TreeMap<>();

  private long weight;

  public KnownCounts(int blockKeys) {
    this.blockKeys = blockKeys;
  }

  /** Counts from the first key on. It stops early if too much of the span is not known. */
  Tally count(CollectionHistory history, long revision, Span keys) {
    Rows rows = history.at(revision);
    NavigableMap<Bytes, Block> known = broughtTo(revision, history, keys);
    long total = 0;
    long rowsRead = 0;
    long bytesRead = 0;
    Span left = keys;
    while (!left.isEmpty() && rowsRead < Tally.MOST_ROWS && bytesRead < Tally.MOST_BYTES) {
      Block block = known.get(left.from());
      if (block == null) {
        Bytes following = known.higherKey(left.from());
        Span unknown = following == null ? left : left.below(following);
        Tally tally = Tally.of(rows, unknown, false, blockKeys);
        rowsRead += tally.rows();
        bytesRead += tally.bytes();
        Span counted = tally.next() == null ? unknown : unknown.below(tally.next());
        block = new Block(counted, revision, tally.rows());
        // The odd keys at either end are of use to this span alone.
        if (tally.next() != null || (following != null && !left.equals(keys))) {
          remember(block);
        }
      }
      total += block.count();
      left = left.notBelow(block.keys().to());
    }
    return new Tally(total, 0, left.isEmpty() ? null : left.from());
  }

  /** The blocks within the span whose counts at this revision can be worked out. */
  private NavigableMap<Bytes, Block> broughtTo(
      long revision, CollectionHistory history, Span keys) {
    NavigableMap<Bytes, Block> known = within(keys);
    // Going through more revisions than there are keys would be slower than counting.
    long reach = Math.min(Tally.MOST_ROWS, (long) known.size() * blockKeys);
    known
        .values()
        .removeIf(
            block ->
                block.revision() > history.latest()
                    || Math.abs(block.revision() - revision) > reach);
    LongSummaryStatistics spread =
        known.values().stream().mapToLong(Block::revision).summaryStatistics();
    spread.accept(revision);
    var gained = new HashMap<Bytes, Long>();
    RevisionWalk.Visitor adjust =
        (at, key, existed, exists) -> {
          Map.Entry<Bytes, Block> floor = known.floorEntry(key);
          if (existed != exists && floor != null && floor.getValue().keys().contains(key)) {
            long missing =
                (at <= revision ? 1L : 0L) - (at <= floor.getValue().revision() ? 1L : 0L);
            gained.merge(floor.getKey(), exists ? missing : -missing, Long::sum);
          }
          return true;
        };
    if (!RevisionWalk.run(history.rows(), keys, spread.getMin(), spread.getMax(), adjust)) {
      known.values().removeIf(block -> block.revision() != revision);
    }
    known.replaceAll(
        (from, block) ->
            block.revision() == revision
                ? block
                : remember(
                    new Block(
                        block.keys(), revision, block.count() + gained.getOrDefault(from, 0L))));
    return known;
  }

  private synchronized NavigableMap<Bytes, Block> within(Span keys) {
    var found = new TreeMap<>(keys.of(blocks));
    if (!found.isEmpty() && found.lastEntry().getValue().keys().to().compareTo(keys.to()) > 0) {
      found.pollLastEntry();
    }
    return found;
  }

  private synchronized Block remember(Block block) {
    if (weight > MOST_WEIGHT) {
      blocks.clear();
      weight = 0;
    }
    for (Map.Entry<Bytes, Block> old = blocks.lowerEntry(block.keys().to());
        old != null && !old.getValue().keys().within(block.keys()).isEmpty();
        old = blocks.lowerEntry(block.keys().to())) {
      blocks.remove(old.getKey());
      weight -= old.getValue().weight();
    }
    blocks.put(block.keys().from(), block);
    weight += block.weight();
    return block;
  }
}
