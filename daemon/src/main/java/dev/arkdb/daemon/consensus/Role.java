package dev.arkdb.daemon.consensus;

/** A member's part in the set. Each step returns the role that it has afterwards. */
sealed interface Role permits Secondary, Candidate, Primary {
  /** The path to the primary that this member offers to others. */
  Route route();

  Role receive(Peer from, Message message);

  /** Acts on the passing of time. */
  Role tick();

  /** Acts on all that has happened since the last call. */
  Role flush();
}
