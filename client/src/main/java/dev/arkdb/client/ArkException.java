package dev.arkdb.client;

import dev.arkdb.api.v1.Failure;

/** A call failed. The subclass tells whether it may have changed anything. */
public abstract sealed class ArkException extends RuntimeException
    permits NotAppliedException, OutcomeUnknownException {
  private final Failure.Code code;

  ArkException(Failure.Code code, String message) {
    this(code, message, true);
  }

  ArkException(Failure.Code code, String message, boolean withStack) {
    super(message, null, true, withStack);
    this.code = code;
  }

  /** The exception for a failure. A code from a newer member counts as an unknown outcome. */
  public static ArkException of(Failure failure) {
    String message = failure.getMessage();
    return switch (failure.getCode()) {
      case CONDITION_FAILED -> new ConditionFailedException(message);
      case INVALID, REFUSED, UNAVAILABLE, OVERLOADED, TRIMMED, DENIED ->
          new NotAppliedException(failure.getCode(), message);
      case OUTCOME_UNKNOWN, RETRY_TOO_OLD, CODE_UNSPECIFIED, UNRECOGNIZED ->
          new OutcomeUnknownException(message);
    };
  }

  public Failure.Code code() {
    return code;
  }
}
