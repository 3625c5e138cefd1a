package dev.arkdb.daemon.data;

import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Storage;

/** The committed rows of a storage, with its uncommitted entries laid over them. */
final class KeyValueStateMachine implements StateMachine {
  private final CommittedView committed;
  private final Overlay overlay;

  KeyValueStateMachine(Storage storage) {
    committed = new CommittedView(storage);
    overlay = new Overlay(storage);
  }

  @Override
  public Author beginTerm(long electionTimeout, long spared, long now) {
    return new TermAuthor(overlay, electionTimeout, spared, now);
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
