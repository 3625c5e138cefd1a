package dev.arkdb.daemon.server.doors.http;

import com.google.protobuf.Any;
import dev.arkdb.api.v1.Failure;
import io.grpc.Status;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A gRPC status as etcd's gateway shows it. */
final class JsonErrors {
  private JsonErrors() {}

  /** A failure of the native API goes into the details, since it tells whether anything changed. */
  static String body(Status status, @Nullable Failure failure) {
    var error =
        com.google.rpc.Status.newBuilder()
            .setCode(status.getCode().value())
            .setMessage(Objects.toString(status.getDescription(), status.getCode().name()));
    if (failure != null) {
      error.addDetails(Any.pack(failure.toBuilder().clearMessage().build()));
    }
    return JsonResponses.print(error);
  }

  static int httpStatus(Status status) {
    return switch (status.getCode()) {
      case OK -> 200;
      case INVALID_ARGUMENT, FAILED_PRECONDITION, OUT_OF_RANGE -> 400;
      case UNAUTHENTICATED -> 401;
      case PERMISSION_DENIED -> 403;
      case NOT_FOUND -> 404;
      case ALREADY_EXISTS, ABORTED -> 409;
      case RESOURCE_EXHAUSTED -> 429;
      case CANCELLED -> 499;
      case UNKNOWN, INTERNAL, DATA_LOSS -> 500;
      case UNIMPLEMENTED -> 501;
      case UNAVAILABLE -> 503;
      case DEADLINE_EXCEEDED -> 504;
    };
  }
}
