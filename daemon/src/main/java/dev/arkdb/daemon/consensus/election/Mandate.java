package dev.arkdb.daemon.consensus.election;

import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.log.Loss;
import java.util.Map;

/**
 * What an election that needed every voter has settled (R5).
 *
 * @param pleas those that came with the ballots, by storage id
 * @param loss what may have become of confirmed writes
 */
public record Mandate(boolean unanimous, Map<Long, Message.Plea> pleas, Loss loss) {
  /** That of an election which a majority has won without anyone in doubt. */
  public static final Mandate ORDINARY = new Mandate(false, Map.of(), Loss.NONE);
}
