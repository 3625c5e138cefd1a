package dev.arkdb.daemon.data.rights;

import dev.arkdb.daemon.log.Bytes;
import org.jspecify.annotations.Nullable;

/**
 * Whether auth is on, as it is stored.
 *
 * @param revision counts the changes of users and roles, as etcd does
 */
public record AuthState(boolean on, long revision) {
  public static AuthState of(@Nullable Bytes value) {
    return value == null
        ? new AuthState(false, 1)
        : new AuthState(value.numberAt(0) != 0, value.numberAt(Long.BYTES));
  }

  Bytes encode() {
    return Bytes.numbers(on ? 1 : 0, revision);
  }
}
