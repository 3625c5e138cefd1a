package dev.arkdb.daemon.data;

import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Storage;
import dev.arkdb.daemon.log.Write;
import org.jspecify.annotations.Nullable;

/** All that the protocol knows of the data. */
public interface StateMachine {
  /** The keys and values in this storage. */
  static StateMachine over(Storage storage) {
    return new KeyValueStateMachine(storage);
  }

  /** What a command comes to as the next entry of the log. This changes nothing. */
  Write evaluate(Command command, Write.@Nullable Retry retry, Gtid gtid);

  /** Whether the command can only make the data smaller. */
  boolean onlyRemoves(Command command);

  /** The data with every entry of the log, committed or not. */
  View latest();

  View committed();

  /** Says that the storage has applied the entries up to this one. */
  void applied(Gtid commit);

  /** Says that a rollback or a snapshot has taken uncommitted entries out of the log. */
  void tailReplaced();
}
