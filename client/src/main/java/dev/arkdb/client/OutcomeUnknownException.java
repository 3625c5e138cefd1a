package dev.arkdb.client;

import dev.arkdb.api.v1.Failure;

/** The change may have happened, may yet happen, or may never. It happens at most once. */
public final class OutcomeUnknownException extends ArkException {
  OutcomeUnknownException(String message) {
    super(Failure.Code.OUTCOME_UNKNOWN, message);
  }
}
