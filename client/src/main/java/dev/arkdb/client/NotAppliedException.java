package dev.arkdb.client;

import dev.arkdb.api.v1.Failure;

/** The call did not happen, and never will. {@link #code} says why. */
public sealed class NotAppliedException extends ArkException permits ConditionFailedException {
  NotAppliedException(Failure.Code code, String message) {
    super(code, message);
  }

  NotAppliedException(Failure.Code code, String message, boolean withStack) {
    super(code, message, withStack);
  }
}
