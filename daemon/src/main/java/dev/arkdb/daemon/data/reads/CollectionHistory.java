package dev.arkdb.daemon.data.reads;

import dev.arkdb.daemon.data.history.ChangePage;
import dev.arkdb.daemon.data.history.Gaps;
import dev.arkdb.daemon.data.history.PastRows;
import dev.arkdb.daemon.data.history.Revisions;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.ArrayList;
import java.util.List;

/**
 * A collection's history, as some rows hold it. A compacted revision can be read until it is swept,
 * so that a reader can finish. One that is only beginning calls {@link #requireKept} first. Each
 * method throws {@link NoSuchRevision} for a revision that is not there.
 */
public record CollectionHistory(Rows rows, Bytes name, Revisions revisions, boolean hasBegun) {
  /** Without history, the collection stands at the revision at which that would begin. */
  public static CollectionHistory of(Rows rows, Bytes name) {
    Revisions revisions = Revisions.of(rows, name);
    if (revisions != null) {
      return new CollectionHistory(rows, name, revisions, true);
    }
    long first = Math.max(Gaps.of(rows, name).end(), Gaps.of(rows, Bytes.EMPTY).end());
    return new CollectionHistory(rows, name, Revisions.beginningAt(first), false);
  }

  /** What to freeze for {@link #of}. */
  public static List<Span> spansOf(Bytes name) {
    return List.of(
        Revisions.spanOf(name),
        Span.of(StoredKeys.gaps(name)),
        Span.of(StoredKeys.gaps(Bytes.EMPTY)));
  }

  /** What to freeze so as to read these keys at any revision, or their changes. */
  public static List<Span> spansOf(Span keys) {
    var spans = new ArrayList<>(Revisions.spansOf(keys));
    spans.add(Span.of(StoredKeys.gaps(Bytes.EMPTY)));
    return spans;
  }

  public long latest() {
    return revisions.latest();
  }

  public CollectionHistory requireBegun() {
    if (!hasBegun) {
      throw NoSuchRevision.noHistory();
    }
    return this;
  }

  public void requireKept(long revision) {
    if (revision < revisions.oldest()) {
      throw NoSuchRevision.compacted(revision, revisions.oldest());
    }
  }

  /** The collection's keys as the revision left them. */
  public Rows at(long revision) {
    if (revision == latest()) {
      return rows;
    }
    require(revision, revisions.swept(), latest());
    return new PastRows(rows, name, revision);
  }

  /**
   * One page of the changes from one revision through another. The first may be the one after the
   * latest.
   */
  public ChangePage changes(Span keys, long first, Bytes firstKey, long last, int maxItems) {
    // The sweep of a revision deletes the values that it replaced.
    Gaps gaps = require(first, Math.min(revisions.oldest(), revisions.swept() + 1), latest() + 1);
    // No page crosses a gap. A reader that gets there may have seen changes that are now lost.
    long end = Math.min(Math.min(last, latest()), gaps.lastInOnePiece(first));
    return ChangePage.read(rows, keys, first, firstKey, end, maxItems);
  }

  private Gaps require(long revision, long least, long most) {
    if (revision < least) {
      throw NoSuchRevision.compacted(revision, revisions.oldest());
    } else if (revision > most) {
      throw NoSuchRevision.future(revision, latest());
    }
    Gaps gaps = Gaps.of(rows, name);
    if (gaps.landing(revision) != revision) {
      throw NoSuchRevision.skipped(revision, gaps.landing(revision));
    }
    return gaps;
  }
}
