package dev.arkdb.daemon.server;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Failures;

/** A request that is malformed or past a limit. The message names the cause and the cure. */
final class InvalidRequest extends Exception {
  InvalidRequest(String message) {
    super(message, null, false, false);
  }

  Failure failure() {
    return Failures.of(Failure.Code.INVALID, String.valueOf(getMessage()));
  }
}
