package dev.arkdb.daemon.server.doors.etcd;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.server.calls.CallFailed;
import dev.arkdb.daemon.server.calls.Loops;
import io.grpc.Status;
import io.grpc.StatusException;
import io.grpc.StatusRuntimeException;
import org.slf4j.LoggerFactory;

/** Why a call fails, as etcd would say it. Its clients match these codes and texts exactly. */
final class EtcdError extends RuntimeException {
  private static final long serialVersionUID = 1;

  static final Status EMPTY_KEY = of(Status.INVALID_ARGUMENT, "key is not provided");
  static final Status KEY_NOT_FOUND = of(Status.INVALID_ARGUMENT, "key not found");
  static final Status VALUE_PROVIDED = of(Status.INVALID_ARGUMENT, "value is provided");
  static final Status LEASE_PROVIDED = of(Status.INVALID_ARGUMENT, "lease is provided");
  static final Status TOO_MANY_OPERATIONS =
      of(Status.INVALID_ARGUMENT, "too many operations in txn request");
  static final Status DUPLICATE_KEY =
      of(Status.INVALID_ARGUMENT, "duplicate key given in txn request");
  static final Status INVALID_SORT = of(Status.INVALID_ARGUMENT, "invalid sort option");
  static final Status TOO_LARGE = of(Status.INVALID_ARGUMENT, "request is too large");
  static final Status COMPACTED =
      of(Status.OUT_OF_RANGE, "mvcc: required revision has been compacted");
  static final Status FUTURE_REVISION =
      of(Status.OUT_OF_RANGE, "mvcc: required revision is a future revision");
  static final Status TTL_TOO_LARGE = of(Status.OUT_OF_RANGE, "too large lease TTL");
  static final Status LEASE_NOT_FOUND = of(Status.NOT_FOUND, "requested lease not found");
  static final Status LEASE_EXISTS = of(Status.FAILED_PRECONDITION, "lease already exists");
  static final Status NO_SPACE = of(Status.RESOURCE_EXHAUSTED, "mvcc: database space exceeded");
  static final Status TOO_MANY_REQUESTS = of(Status.RESOURCE_EXHAUSTED, "too many requests");
  static final Status DENIED = of(Status.PERMISSION_DENIED, "permission denied");
  static final Status USER_EMPTY = of(Status.INVALID_ARGUMENT, "user name is empty");
  static final Status ROLE_NOT_FOUND = of(Status.FAILED_PRECONDITION, "role name not found");
  static final Status INVALID_AUTH = of(Status.INVALID_ARGUMENT, "invalid auth management");
  static final Status RIGHT_NOT_HELD =
      of(Status.FAILED_PRECONDITION, "permission is not granted to the role");
  static final Status BAD_TRANSFEREE = of(Status.FAILED_PRECONDITION, "bad leader transferee");
  static final Status NO_LEADER = of(Status.UNAVAILABLE, "no leader");
  static final Status STOPPED = of(Status.UNAVAILABLE, "server stopped");
  static final Status TIMED_OUT = of(Status.UNAVAILABLE, "request timed out");

  static final Status NO_HISTORY =
      Status.FAILED_PRECONDITION.withDescription(
          "The collection \"etcd\" holds keys without history, which etcd's protocol needs. Nothing"
              + " changed. Run `ark collection set etcd --history`.");

  private final transient Status status;

  EtcdError(Status status) {
    super(status.getDescription(), null, false, false);
    this.status = status;
  }

  static Status of(Status code, String text) {
    return code.withDescription("etcdserver: " + text);
  }

  static void unless(boolean right, Status otherwise) {
    if (!right) {
      throw new EtcdError(otherwise);
    }
  }

  /** What a client is told of the way in which a future ended. */
  static Status statusOf(Throwable error) {
    Throwable cause = Loops.causeOf(error);
    if (cause instanceof EtcdError own) {
      return own.status;
    } else if (cause instanceof CallFailed failed) {
      return statusOf(failed.failure);
    } else if (cause instanceof StatusException || cause instanceof StatusRuntimeException) {
      return Status.fromThrowable(cause);
    }
    LoggerFactory.getLogger(EtcdError.class).error("A call failed in an unforeseen way.", cause);
    return Status.INTERNAL.withDescription(
        "Ark failed in an unforeseen way. See the member's log.");
  }

  static Status statusOf(Failure failure) {
    return switch (failure.getReason()) {
      case NO_SUCH_KEY -> KEY_NOT_FOUND;
      case NO_SUCH_LEASE -> LEASE_NOT_FOUND;
      case LEASE_EXISTS -> LEASE_EXISTS;
      case NO_HISTORY -> NO_HISTORY;
      case FUTURE_REVISION -> FUTURE_REVISION;
      case COMPACTED -> COMPACTED;
      case DISK_FULL -> NO_SPACE;
      case NO_LOGIN -> USER_EMPTY;
      case BAD_TOKEN -> of(Status.UNAUTHENTICATED, "invalid auth token");
      case BAD_PASSWORD ->
          of(Status.INVALID_ARGUMENT, "authentication failed, invalid user ID or password");
      case AUTH_OFF -> of(Status.FAILED_PRECONDITION, "authentication is not enabled");
      case USER_EXISTS -> of(Status.FAILED_PRECONDITION, "user name already exists");
      // The holder of a certificate could not tell from etcd's words that its user is missing.
      case NO_SUCH_USER ->
          failure.getCode() == Failure.Code.DENIED
              ? DENIED.withDescription(DENIED.getDescription() + ". " + failure.getMessage())
              : of(Status.FAILED_PRECONDITION, "user name not found");
      case ROLE_EXISTS -> of(Status.FAILED_PRECONDITION, "role name already exists");
      case NO_SUCH_ROLE -> ROLE_NOT_FOUND;
      case ROLE_NOT_HELD -> of(Status.FAILED_PRECONDITION, "role is not granted to the user");
      case RIGHT_NOT_HELD -> RIGHT_NOT_HELD;
      case LAST_ADMINISTRATOR -> INVALID_AUTH;
      case OTHER, UNRECOGNIZED ->
          switch (failure.getCode()) {
            case UNAVAILABLE, OUTCOME_UNKNOWN, RETRY_TOO_OLD -> TIMED_OUT;
            case OVERLOADED -> TOO_MANY_REQUESTS;
            case DENIED -> DENIED;
            // A limit that etcd does not have is explained in Ark's words.
            default -> Failures.toException(failure).getStatus();
          };
    };
  }
}
