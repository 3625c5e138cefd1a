package dev.arkdb.daemon.data;

import dev.arkdb.daemon.data.rights.Rights;
import dev.arkdb.daemon.data.rows.StepSizes;
import dev.arkdb.daemon.data.rows.View;
import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.stored.Storage;

/** All that the protocol knows of the data. */
public interface StateMachine {
  /** The keys and values in this storage. */
  static StateMachine over(Storage storage) {
    return new KeyValueStateMachine(storage);
  }

  /**
   * For a member that has just become primary. Times are in nanoseconds.
   *
   * @param spared how long compacted revisions stay
   */
  Author beginTerm(long electionTimeout, long spared, StepSizes sizes, long now);

  /** The data with every entry of the log, committed or not. */
  View latest();

  View committed();

  /** The feature level that a member needs in order to read the committed data rightly, or 0. */
  int levelNeeded();

  /** It is always the same object, and follows the log. */
  Rights rights();

  /** It follows the log too, so that no status shows a set as sound after it has gone back. */
  LossRecord loss();

  /** Says that the log has taken an entry. */
  void appended(Entry entry);

  /** Says that the storage is about to apply the entries up to this one. */
  void applying(Gtid commit);

  /** Says that a rollback or a snapshot has taken uncommitted entries out of the log. */
  void tailReplaced();
}
