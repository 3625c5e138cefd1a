package dev.arkdb.daemon.data.history;

import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Rows;
import dev.arkdb.daemon.log.Span;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The keys of a collection with history, as a revision left them (D6). */
public final class PastRows implements Rows {
  /** After so many versions of one key, a scan seeks past the rest. */
  private static final int MANY_VERSIONS = 16;

  private final Rows rows;
  private final long revision;
  private final List<RangeDeletion> rangeDeletions;

  /** The revision is at least the one before the collection's oldest. */
  public PastRows(Rows rows, Bytes collection, long revision) {
    this.rows = rows;
    this.revision = revision;
    rangeDeletions = RangeDeletion.between(rows, collection, 0, revision);
  }

  @Override
  public @Nullable Row get(Bytes key) {
    var upToHere = new Span(StoredKeys.version(key, 0), StoredKeys.version(key, revision + 1));
    return visible(key, rows.first(upToHere, true));
  }

  private @Nullable Row visible(Bytes key, @Nullable Row version) {
    if (version == null || version.stamp().writes() == 0) {
      return null;
    }
    for (RangeDeletion rangeDeletion : rangeDeletions) {
      if (rangeDeletion.revision() > version.stamp().revision()
          && rangeDeletion.keys().contains(key)) {
        return null;
      }
    }
    return new Row(key, version.value(), version.version(), version.stamp());
  }

  @Override
  public void scan(Span span, boolean reverse, Predicate<Row> visitor) {
    for (Span left = span; !left.isEmpty(); ) {
      var walk = new Walk(visitor);
      rows.scan(StoredKeys.versions(left), reverse, walk);
      Bytes key = walk.key;
      if (key == null || !walk.wanted) {
        return;
      }
      boolean cutShort = walk.versions >= MANY_VERSIONS;
      Row last = cutShort ? get(key) : visible(key, walk.best);
      if ((last != null && !visitor.test(last)) || !cutShort) {
        return;
      }
      left = left.past(key, reverse);
    }
  }

  /** Shows each key when the next begins. The one at which it ends is left to its caller. */
  private final class Walk implements Predicate<Row> {
    private final Predicate<Row> visitor;
    private @Nullable Bytes key;
    private @Nullable Row best;
    private int versions;
    private boolean wanted = true;

    Walk(Predicate<Row> visitor) {
      this.visitor = visitor;
    }

    @Override
    public boolean test(Row version) {
      Bytes of = StoredKeys.keyOfVersion(version.key());
      if (!of.equals(key)) {
        Row ended = key == null ? null : visible(key, best);
        wanted = ended == null || visitor.test(ended);
        key = of;
        best = null;
        versions = 0;
      }
      long at = version.stamp().revision();
      if (at <= revision && (best == null || at > best.stamp().revision())) {
        best = version;
      }
      return wanted && ++versions < MANY_VERSIONS;
    }
  }
}
