package dev.arkdb.client.transport;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Failure;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.protobuf.ProtoUtils;
import java.net.ConnectException;
import java.net.UnknownHostException;
import java.security.cert.CertificateException;
import java.util.Objects;
import java.util.Optional;
import javax.net.ssl.SSLException;

/** Translates between a {@link Failure} and the status and trailer of a gRPC call. */
public final class Failures {
  public static final Metadata.Key<Failure> TRAILER =
      Metadata.Key.of(
          "ark-failure-bin", ProtoUtils.metadataMarshaller(Failure.getDefaultInstance()));

  /** The message travels twice in headers, which most gRPC clients limit to 8 KiB in all. */
  private static final int MAX_MESSAGE_CHARACTERS = 500;

  private Failures() {}

  public static Failure of(Failure.Code code, String message) {
    return Failure.newBuilder().setCode(code).setMessage(message).build();
  }

  public static Answer answer(Failure.Code code, String message) {
    return Answer.newBuilder().setFailure(of(code, message)).build();
  }

  /** What a server passes to {@code onError}. */
  public static StatusRuntimeException toException(Failure failure) {
    String message = failure.getMessage();
    if (message.length() > MAX_MESSAGE_CHARACTERS) {
      message = message.substring(0, MAX_MESSAGE_CHARACTERS) + "...";
    }
    var trailers = new Metadata();
    trailers.put(TRAILER, failure.toBuilder().setMessage(message).build());
    return new StatusRuntimeException(statusOf(failure).withDescription(message), trailers) {
      /** Only the status travels, and an overloaded member makes thousands of these a second. */
      @Override
      public synchronized Throwable fillInStackTrace() {
        return this;
      }
    };
  }

  /** A stream that is meant to stay open is broken even by a clean end. */
  public static Throwable ofClosedStream(Status status, Metadata trailers) {
    return (status.isOk() ? Status.UNAVAILABLE : status).asException(trailers);
  }

  /** The failure that the member sent, or empty if the call broke without one. */
  public static Optional<Failure> sentWith(Throwable error) {
    Metadata trailers = Status.trailersFromThrowable(error);
    return Optional.ofNullable(trailers == null ? null : trailers.get(TRAILER));
  }

  /**
   * The failure that the member sent, or else one that explains the broken call.
   *
   * @param mayHaveChanged whether the call changes something and may have reached the member
   */
  public static Failure fromException(Throwable error, Address member, boolean mayHaveChanged) {
    return sentWith(error).orElseGet(() -> broken(explain(error, member), mayHaveChanged));
  }

  /** As {@link #fromException}, for a member that has not answered anything yet. */
  public static Failure ofFirstContact(Throwable error, Address member, boolean secure) {
    Failure failure = fromException(error, member, false);
    if (!failure.getMessage().equals(closed(member))) {
      return failure;
    }
    // A member that refuses a handshake often just hangs up.
    String hint =
        secure
            ? "check that it uses TLS, and that the certificate is current and belongs to its set."
            : "if it requires TLS, give certificates (--tls-dir).";
    return broken(member + " hung up before it answered; " + hint, false);
  }

  private static String closed(Address member) {
    return "The connection to " + member + " was closed.";
  }

  /** The failure of a call that ended with no word from the member. */
  public static Failure broken(String cause, boolean mayHaveChanged) {
    return mayHaveChanged
        ? of(Failure.Code.OUTCOME_UNKNOWN, cause + " The change may or may not take effect.")
        : of(Failure.Code.UNAVAILABLE, cause);
  }

  public static Status statusOf(Failure failure) {
    return switch (failure.getCode()) {
      case INVALID -> Status.INVALID_ARGUMENT;
      case REFUSED -> Status.FAILED_PRECONDITION;
      case CONDITION_FAILED -> Status.ABORTED;
      case UNAVAILABLE -> Status.UNAVAILABLE;
      case OVERLOADED -> Status.RESOURCE_EXHAUSTED;
      case RETRY_TOO_OLD, TRIMMED -> Status.OUT_OF_RANGE;
      case DENIED ->
          switch (failure.getReason()) {
            case NO_LOGIN, BAD_TOKEN, BAD_PASSWORD -> Status.UNAUTHENTICATED;
            default -> Status.PERMISSION_DENIED;
          };
      case OUTCOME_UNKNOWN, CODE_UNSPECIFIED, UNRECOGNIZED -> Status.UNKNOWN;
    };
  }

  /** One sentence on why a call broke, without the names of Java's exceptions. */
  private static String explain(Throwable error, Address member) {
    String tlsFault = null;
    for (Throwable cause = error; cause != null; cause = cause.getCause()) {
      String detail = Objects.toString(cause.getMessage(), "no reason given");
      if (cause instanceof UnknownHostException) {
        return "The host name " + member.host() + " does not resolve.";
      } else if (cause instanceof CertificateException) {
        return "The certificate of " + member + " is refused: " + detail + ".";
      } else if (cause instanceof ConnectException) {
        return detail.contains("refused")
            ? "Nothing listens at " + member + "."
            : "Cannot connect to " + member + " (" + detail + ").";
      } else if (cause instanceof SSLException) {
        tlsFault = detail;
      }
    }
    if (tlsFault != null) {
      return tlsFault.contains("not an SSL/TLS record") || tlsFault.contains("WRONG_VERSION_NUMBER")
          ? member + " does not use TLS; connect without certificates."
          : "TLS with "
              + member
              + " failed ("
              + tlsFault
              + "); check that the certificate is current and belongs to this set.";
    }
    Status status = Status.fromThrowable(error);
    return switch (status.getCode()) {
      case DEADLINE_EXCEEDED -> member + " did not answer in time.";
      case UNAVAILABLE, CANCELLED, UNKNOWN -> closed(member);
      case UNIMPLEMENTED, INTERNAL ->
          member + " does not answer as a member of Ark would (" + firstLine(status) + ").";
      default -> "The call to " + member + " failed (" + firstLine(status) + ").";
    };
  }

  private static String firstLine(Status status) {
    return Objects.toString(status.getDescription(), "")
        .lines()
        .findFirst()
        .orElse(status.getCode().name());
  }
}
