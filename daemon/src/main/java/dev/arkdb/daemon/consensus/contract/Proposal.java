package dev.arkdb.daemon.consensus.contract;

import dev.arkdb.daemon.data.keys.Command;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Write;
import org.jspecify.annotations.Nullable;

/**
 * A write as a client asks for it.
 *
 * @param notBefore with a retry id: a commit point that the client saw before its first attempt
 * @param level the feature level that its entry needs
 */
public record Proposal(
    Command command, WriteConcern concern, Write.@Nullable Retry retry, Gtid notBefore, int level) {

  /** One that every release can read. */
  public Proposal(
      Command command, WriteConcern concern, Write.@Nullable Retry retry, Gtid notBefore) {
    this(command, concern, retry, notBefore, 1);
  }
}
