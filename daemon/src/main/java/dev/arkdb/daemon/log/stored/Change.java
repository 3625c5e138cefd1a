package dev.arkdb.daemon.log.stored;

import dev.arkdb.daemon.log.Entry;
import dev.arkdb.daemon.log.Gtid;

/** One step of a member's durable state. A crash keeps a prefix of the changes. */
public sealed interface Change {
  /** Raises maxVotedTermId. */
  record Vote(long term) implements Change {}

  /** Adds an entry to the uncommitted tail. */
  record Append(Entry entry) implements Change {}

  /** Rolls back every entry after this one. */
  record TruncateAfter(Gtid last) implements Change {}

  /** Applies the tail, up to this entry, to the collections. It can be learned again if lost. */
  record Commit(Gtid upTo) implements Change {}

  /** Replaces the member's notes. */
  record Note(MemberNotes notes) implements Change {}
}
