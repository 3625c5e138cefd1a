package dev.arkdb.daemon.data.rows;

import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Row;
import dev.arkdb.daemon.log.Span;
import dev.arkdb.daemon.log.Stamp;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Layer;
import dev.arkdb.daemon.log.stored.Rows;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The mutations of a write that is being worked out, and the rows as they would leave them. */
public final class Draft implements Rows {
  public final Gtid gtid;
  public final StepSizes sizes;

  /** The feature level of the log. */
  public final int level;

  /** The rows as users saw them before this write. */
  public final Rows before;

  private final Rows storedBefore;
  private final ImpliedChanges impliedBefore;

  private final List<Write.Mutation> mutations = new ArrayList<>();

  /** It takes in mutations only when someone reads, so a plain put pays nothing for it. */
  private @Nullable Layer layer;

  private int layered;
  private long weight;
  private ImpliedChanges implied;

  /**
   * The older rows without the ranges that this write hides, so that its scans need not pass them.
   */
  private Rows unhidden;

  private long skippedRows;
  private long skippedBytes;

  public Draft(Rows stored, ImpliedChanges implied, Gtid gtid, int level, StepSizes sizes) {
    this.implied = implied;
    this.gtid = gtid;
    this.level = level;
    this.sizes = sizes;
    storedBefore = stored;
    impliedBefore = implied;
    unhidden = stored;
    before = implied.over(stored);
  }

  /** Whether a member may be present that knows nothing of {@link ImpliedChanges}. */
  public boolean hasOldReaders() {
    return level < ImpliedChanges.LEVEL;
  }

  public ImpliedChanges implied() {
    return implied;
  }

  /** It takes effect at once, and is logged by {@link #storeImplied}. */
  public void imply(ImpliedChanges changed) {
    implied = changed;
  }

  public void hide(PendingDeletion deletion) {
    // Every read checks each row against all of them, and each change logs them all again.
    if (impliedBefore.deletions().size() >= sizes.pendingDeletions()
        || impliedBefore.encode().size() >= Limits.CHORE_BYTES) {
      throw Postponed.untilDeletionsEnd();
    }
    implied = implied.with(deletion);
    var gone = new Layer();
    gone.add(new Update(deletion.span().from(), null, gtid, Stamp.NONE, deletion.span().to()));
    unhidden = gone.over(unhidden);
  }

  /** Call it once, after the last change. */
  public void storeImplied() {
    if (!implied.equals(impliedBefore)) {
      add(new Write.Mutation(StoredKeys.IMPLIED, implied.isEmpty() ? null : implied.encode()));
    }
  }

  public List<Write.Mutation> mutations() {
    return mutations;
  }

  public long weight() {
    return weight;
  }

  public void put(Bytes key, Bytes value) {
    put(key, value, Stamp.NONE);
  }

  public void put(Bytes key, Bytes value, Stamp stamp) {
    add(new Write.Mutation(key, value, stamp, null));
  }

  public void delete(Bytes key) {
    add(new Write.Mutation(key, null));
  }

  public void clear(Span span) {
    add(new Write.Mutation(span.from(), null, Stamp.NONE, span.to()));
  }

  private void add(Write.Mutation mutation) {
    mutations.add(mutation);
    weight += mutation.weight();
  }

  @Override
  public @Nullable Row get(Bytes key) {
    return implied.show(stored().get(key));
  }

  /** The visitor must not change the draft. */
  @Override
  public void scan(Span span, boolean reverse, Predicate<Row> visitor) {
    new LogicalRows(over(unhidden), implied, this::skip).scan(span, reverse, visitor);
  }

  /** Passing millions of hidden rows would stall the protocol's thread. */
  private void skip(Row hidden) {
    skippedBytes += hidden.weight();
    if (++skippedRows > sizes.rowsRead() || skippedBytes > Limits.BYTES_READ) {
      // Waiting does not help a write that has hidden them itself.
      Rejected.unless(!impliedBefore.deletions().isEmpty(), Write.Reason.READS_TOO_MUCH);
      throw Postponed.untilDeletionsEnd();
    }
  }

  /** The rows as they would be stored, with those that are hidden. */
  public Rows stored() {
    return over(storedBefore);
  }

  private Rows over(Rows older) {
    if (mutations.isEmpty()) {
      return older;
    }
    layer = layer == null ? new Layer() : layer;
    for (; layered < mutations.size(); layered++) {
      layer.add(mutations.get(layered).at(gtid));
    }
    return layer.over(older);
  }
}
