package dev.arkdb.daemon.server.requests;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Failures;

/** A request that is malformed or past a limit. The message names the cause and the cure. */
public final class InvalidRequest extends Exception {
  public InvalidRequest(String message) {
    super(message, null, false, false);
  }

  public Failure failure() {
    return Failures.of(Failure.Code.INVALID, String.valueOf(getMessage()));
  }
}
