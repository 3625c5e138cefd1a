package dev.arkdb.daemon.server.calls;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.server.admission.Request;
import java.util.function.Consumer;

/** Takes the replica's verdict on a call to its caller, or the call on towards the primary. */
final class CallReply<T> implements Reply<T> {
  private final Request request;
  private final Forwarder forwarder;
  private final String caller;
  private final Consumer<T> done;

  CallReply(Request request, Forwarder forwarder, Consumer<T> done) {
    this(request, forwarder, "", done);
  }

  /** For a call that is logged under this name. */
  CallReply(Request request, Forwarder forwarder, String caller, Consumer<T> done) {
    this.caller = caller;
    this.request = request;
    this.forwarder = forwarder;
    this.done = done;
  }

  @Override
  public String caller() {
    return caller;
  }

  @Override
  public void done(T result) {
    done.accept(result);
  }

  @Override
  public void failed(Reply.Problem problem, String message) {
    fail(request, forwarder, problem, message);
  }

  static void fail(Request request, Forwarder forwarder, Reply.Problem problem, String message) {
    switch (problem) {
      case NOT_PRIMARY -> {
        if (request.call().getDirect()) {
          request.fail(
              Failure.Code.UNAVAILABLE,
              "This member is no longer the primary. Nothing changed. Try again.");
        } else {
          forwarder.park(request);
        }
      }
      case INVALID -> request.fail(Failure.Code.INVALID, message);
      case REFUSED -> request.fail(Failure.Code.REFUSED, message);
      case OUTDATED -> request.fail(Failure.Code.CONDITION_FAILED, message);
      case UNAVAILABLE -> request.fail(Failure.Code.UNAVAILABLE, message);
      case NO_ROOM ->
          request.answer(
              Answer.newBuilder()
                  .setFailure(
                      Failures.of(Failure.Code.UNAVAILABLE, message).toBuilder()
                          .setReason(Failure.Reason.DISK_FULL)));
      case RETRY_TOO_OLD -> request.fail(Failure.Code.RETRY_TOO_OLD, message);
      case UNKNOWN -> request.fail(Failure.Code.OUTCOME_UNKNOWN, message);
    }
  }

  @Override
  public boolean isAbandoned() {
    return request.isAbandoned();
  }
}
