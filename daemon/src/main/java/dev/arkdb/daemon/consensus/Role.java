package dev.arkdb.daemon.consensus;

import dev.arkdb.daemon.consensus.commit.PendingReads;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.state.Peer;

/** A member's part in the set. Each step returns the role that it has afterwards. */
sealed interface Role extends PendingReads.Serving permits Secondary, Candidate, Primary {

  Role receive(Peer from, Message message);

  /** Acts on the passing of time. */
  Role tick();

  /** Acts on all that has happened since the last call. */
  Role flush();

  /** Whether no write is likely to wait for this member. */
  default boolean canSpare(Peer member) {
    return false;
  }
}
