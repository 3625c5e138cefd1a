package dev.arkdb.daemon.data;

import dev.arkdb.daemon.data.history.HistoryBudget;
import dev.arkdb.daemon.data.rights.Rights;
import dev.arkdb.daemon.data.rows.ImpliedChanges;
import dev.arkdb.daemon.data.rows.StepSizes;
import dev.arkdb.daemon.data.rows.StoredKeys;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Update;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.log.stored.Storage;
import org.jspecify.annotations.Nullable;

/** The committed rows of a storage, with its uncommitted entries laid over them. */
final class KeyValueStateMachine implements StateMachine {
  private final Storage storage;
  private final Overlay overlay;
  private final View committed;
  private final View latest;
  private final Rights rights = new Rights();
  private LossRecord loss;

  /** Every read needs these, so they are kept decoded. Null means that they must be read again. */
  private @Nullable ImpliedChanges committedImplied;

  private @Nullable Update uncommittedRow;
  private ImpliedChanges uncommittedImplied = ImpliedChanges.NONE;

  KeyValueStateMachine(Storage storage) {
    this.storage = storage;
    overlay = new Overlay(storage);
    committed = new LogicalView(new CommittedView(storage), this::committedImplied);
    latest = new LogicalView(overlay, this::latestImplied);
    rights.load(overlay);
    loss = LossRecord.of(overlay.get(StoredKeys.LOSS));
  }

  private ImpliedChanges committedImplied() {
    if (committedImplied == null) {
      committedImplied = ImpliedChanges.of(storage.get(StoredKeys.IMPLIED));
    }
    return committedImplied;
  }

  private ImpliedChanges latestImplied() {
    Update update = overlay.uncommitted(StoredKeys.IMPLIED);
    if (update == null) {
      return committedImplied();
    } else if (!update.equals(uncommittedRow)) {
      uncommittedRow = update;
      uncommittedImplied = ImpliedChanges.of(update.row());
    }
    return uncommittedImplied;
  }

  @Override
  public Author beginTerm(long electionTimeout, long spared, StepSizes sizes, long now) {
    var budget = new HistoryBudget(storage, electionTimeout / 4, now);
    return new TermAuthor(overlay, rights, budget, electionTimeout, spared, sizes, now);
  }

  @Override
  public View latest() {
    return latest;
  }

  @Override
  public View committed() {
    return committed;
  }

  @Override
  public int levelNeeded() {
    return Math.max(
        committedImplied().isEmpty() ? 0 : ImpliedChanges.LEVEL,
        rights.bytes() == 0 ? 0 : Rights.LEVEL);
  }

  @Override
  public Rights rights() {
    return rights;
  }

  @Override
  public LossRecord loss() {
    return loss;
  }

  @Override
  public void appended(Entry entry) {
    for (Write.Mutation mutation : entry.mutations()) {
      if (mutation.key().startsWith(StoredKeys.RIGHTS)) {
        rights.note(mutation.key(), mutation.value());
      } else if (mutation.key().equals(StoredKeys.LOSS)) {
        loss = LossRecord.of(mutation.at(entry.gtid()).row());
      }
    }
  }

  @Override
  public void applying(Gtid commit) {
    overlay.committed(commit);
    if (committedImplied != null) {
      for (Entry entry : storage.log().tailThrough(commit)) {
        committedImplied = committedImplied.after(entry);
      }
    }
  }

  @Override
  public void tailReplaced() {
    overlay.forget();
    committedImplied = null;
    rights.load(overlay);
    loss = LossRecord.of(overlay.get(StoredKeys.LOSS));
  }
}
