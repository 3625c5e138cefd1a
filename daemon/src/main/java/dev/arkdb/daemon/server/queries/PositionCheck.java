package dev.arkdb.daemon.server.queries;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.codec.ConfigurationCodec;
import dev.arkdb.daemon.log.stored.LogState;
import org.jspecify.annotations.Nullable;

/** A position means something only in the set that it came from. */
public final class PositionCheck {
  private PositionCheck() {}

  /** Why a position from the set named, if one is, is of no use here, or null. */
  public static @Nullable Failure objection(String setId, LogState log) {
    if (setId.isEmpty()) {
      return null;
    }
    long theirs = ConfigurationCodec.parseId(setId);
    long ours = log.configuration().setId();
    if (theirs == 0) {
      return Failures.of(
          Failure.Code.INVALID, "A set's id is 16 hexadecimal digits, as `ark status` shows it.");
    }
    return ours == 0 || ours == theirs
        ? null
        : Failures.of(
            Failure.Code.REFUSED,
            ("The position is from the set %s, and this is the set %s. A restored or recovered set"
                    + " has a new id. Check the address, or read the data afresh, without that"
                    + " position.")
                .formatted(setId, ConfigurationCodec.idText(ours)));
  }
}
