package dev.arkdb.client;

import dev.arkdb.api.v1.Failure;

/** A condition did not hold, so no part of the write happened. Read again, and decide again. */
public final class ConditionFailedException extends NotAppliedException {
  ConditionFailedException(String message) {
    super(Failure.Code.CONDITION_FAILED, message);
  }
}
