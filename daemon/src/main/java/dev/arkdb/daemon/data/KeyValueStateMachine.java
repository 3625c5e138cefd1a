package dev.arkdb.daemon.data;

import dev.arkdb.daemon.data.history.HistoryBudget;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Storage;

/** The committed rows of a storage, with its uncommitted entries laid over them. */
final class KeyValueStateMachine implements StateMachine {
  private final Storage storage;
  private final CommittedView committed;
  private final Overlay overlay;

  KeyValueStateMachine(Storage storage) {
    this.storage = storage;
    committed = new CommittedView(storage);
    overlay = new Overlay(storage);
  }

  @Override
  public Author beginTerm(long electionTimeout, long spared, long now) {
    var budget = new HistoryBudget(storage, electionTimeout / 4, now);
    return new TermAuthor(overlay, budget, electionTimeout, spared, now);
  }

  @Override
  public View latest() {
    return overlay;
  }

  @Override
  public View committed() {
    return committed;
  }

  @Override
  public void applied(Gtid commit) {
    overlay.committed(commit);
  }

  @Override
  public void tailReplaced() {
    overlay.forget();
  }
}
