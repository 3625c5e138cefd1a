package dev.arkdb.daemon.server.doors.etcd;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Failures;
import io.grpc.Status;
import java.util.concurrent.CompletionException;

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
  static final Status NO_LEADER = of(Status.UNAVAILABLE, "no leader");
  static final Status STOPPED = of(Status.UNAVAILABLE, "server stopped");
  static final Status TIMED_OUT = of(Status.UNAVAILABLE, "request timed out");

  static final Status NO_HISTORY =
      Status.FAILED_PRECONDITION.withDescription(
          "The collection \"etcd\" holds keys without history, which etcd's protocol needs. Nothing"
              + " changed. Run `ark collection set etcd --history`. If it has too many keys for"
              + " that, export it, drop it, and import it after that command.");

  final transient Status status;

  /** The native failure behind it. It is empty if there is none. */
  final transient Failure failure;

  EtcdError(Status status) {
    this(status, Failure.getDefaultInstance());
  }

  EtcdError(Failure failure) {
    this(statusOf(failure), failure);
  }

  private EtcdError(Status status, Failure failure) {
    super(status.getDescription(), null, false, false);
    this.status = status;
    this.failure = failure;
  }

  private static Status of(Status code, String text) {
    return code.withDescription("etcdserver: " + text);
  }

  static void unless(boolean right, Status otherwise) {
    if (!right) {
      throw new EtcdError(otherwise);
    }
  }

  static Throwable causeOf(Throwable error) {
    Throwable cause = error.getCause();
    return error instanceof CompletionException && cause != null ? cause : error;
  }

  /** The native failure that a future ended with. It is empty if there is none. */
  static Failure failureOf(Throwable error) {
    return causeOf(error) instanceof EtcdError known ? known.failure : Failure.getDefaultInstance();
  }

  static boolean is(Throwable error, Failure.Reason reason) {
    return failureOf(error).getReason() == reason;
  }

  /** Whether a member that has heard of more commits might answer otherwise. */
  static boolean mayBeBehind(Throwable error) {
    return is(error, Failure.Reason.NO_HISTORY)
        || (causeOf(error) instanceof EtcdError known && known.status.equals(FUTURE_REVISION));
  }

  private static Status statusOf(Failure failure) {
    return switch (failure.getReason()) {
      case NO_SUCH_KEY -> KEY_NOT_FOUND;
      case NO_SUCH_LEASE -> LEASE_NOT_FOUND;
      case LEASE_EXISTS -> LEASE_EXISTS;
      case NO_HISTORY -> NO_HISTORY;
      case FUTURE_REVISION -> FUTURE_REVISION;
      case COMPACTED -> COMPACTED;
      case DISK_FULL -> NO_SPACE;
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
