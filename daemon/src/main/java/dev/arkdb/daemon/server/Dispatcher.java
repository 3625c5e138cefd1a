package dev.arkdb.daemon.server;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.FoundResponse;
import dev.arkdb.api.v1.ReconfigureRequest;
import dev.arkdb.api.v1.ReconfigureResponse;
import dev.arkdb.api.v1.RollbacksResponse;
import dev.arkdb.api.v1.StepDownResponse;
import dev.arkdb.api.v1.WriteRequest;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.codec.ConfigurationCodec;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.StatusCodec;
import dev.arkdb.daemon.consensus.Proposal;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.consensus.Reply;
import dev.arkdb.daemon.consensus.WriteConcern;
import dev.arkdb.daemon.consensus.log.Configuration;
import dev.arkdb.daemon.consensus.log.Storage;
import dev.arkdb.daemon.storage.StorageException;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Takes every client call, however it came, to the replica or on towards the primary. */
final class Dispatcher {
  private static final int STATUS_PATIENCE_MILLIS = 500;

  private final ProtocolThread thread;
  private final Replica replica;
  private final Storage storage;
  private final Function<String, RollbacksResponse> rollbacks;
  private final Budget budget;
  private final Metrics metrics;
  private final Forwarder forwarder;

  Dispatcher(
      ProtocolThread thread,
      Replica replica,
      Storage storage,
      Function<String, RollbacksResponse> rollbacks,
      Budget budget,
      Metrics metrics,
      @Nullable Tls tls) {
    this.thread = thread;
    this.replica = replica;
    this.storage = storage;
    this.rollbacks = rollbacks;
    this.budget = budget;
    this.metrics = metrics;
    forwarder = new Forwarder(thread, replica, tls, this::execute);
  }

  Forwarder forwarder() {
    return forwarder;
  }

  /** The caller gets exactly one answer, possibly before this returns. */
  void submit(Call call, Tls.Role role, Consumer<Answer> caller) {
    Failure refusal = Access.denial(role, call);
    if (refusal == null && !budget.admit(call.getSerializedSize())) {
      refusal =
          Failures.of(
              Failure.Code.OVERLOADED,
              "This member has too many calls in flight. Nothing changed. Try again shortly.");
    }
    if (refusal == null) {
      execute(new Request(call, thread.now(), budget, caller));
    } else {
      caller.accept(Answer.newBuilder().setId(call.getId()).setFailure(refusal).build());
    }
  }

  private void execute(Request request) {
    Call call = request.call;
    try {
      switch (call.getRequestCase()) {
        case WRITE -> write(request);
        case GET -> read(request, Query.of(call.getGet()));
        case SCAN -> read(request, Query.of(call.getScan()));
        case STATUS -> status(request);
        case FOUND -> found(request);
        case RECONFIGURE -> reconfigure(request);
        case STEP_DOWN -> stepDown(request);
        case ROLLBACKS -> rollbacks(request);
        case REQUEST_NOT_SET ->
            throw new InvalidRequest("The call has no request that this release knows.");
      }
    } catch (InvalidRequest e) {
      request.answer(Answer.newBuilder().setFailure(e.failure()));
    }
  }

  private void write(Request request) throws InvalidRequest {
    WriteRequest write = request.call.getWrite();
    Proposal proposal = WriteCodec.proposal(write);
    WriteConcern concern = proposal.concern();
    replica.write(
        proposal,
        request.deadline,
        reply(
            request,
            written -> {
              metrics.confirmed(concern, thread.now() - request.arrivedAt);
              request.answer(WriteCodec.answer(written, write.getOperationsCount()));
            }));
  }

  private void read(Request request, Query query) {
    Failure foreign = Positions.objection(query.setId(), storage.log());
    if (foreign != null) {
      request.answer(Answer.newBuilder().setFailure(foreign));
      return;
    }
    replica.read(
        query.concern(),
        query.after(),
        request.deadline,
        reply(request, view -> request.answerIfRoom(() -> query.answer().apply(view))));
  }

  /** Status is most needed when things are broken, so it never waits long for a primary. */
  private void status(Request request) {
    Runnable local =
        () -> request.answer(Answer.newBuilder().setStatus(StatusCodec.encode(replica.report())));
    boolean forwarded =
        !request.call.getStatus().getLocal()
            && forwarder.attempt(
                request,
                STATUS_PATIENCE_MILLIS,
                answer -> {
                  if (answer.hasStatus()) {
                    request.answer(answer.toBuilder());
                  } else {
                    local.run();
                  }
                });
    if (!forwarded) {
      local.run();
    }
  }

  private void found(Request request) throws InvalidRequest {
    replica.found(
        configuration(request.call.getFound().getConfiguration()),
        reply(
            request,
            id ->
                request.answer(
                    Answer.newBuilder()
                        .setFound(
                            FoundResponse.newBuilder().setSetId(ConfigurationCodec.idText(id))))));
  }

  private void reconfigure(Request request) throws InvalidRequest {
    ReconfigureRequest change = request.call.getReconfigure();
    String setId = ConfigurationCodec.idText(storage.log().configuration().setId());
    if (!change.getSetId().isEmpty() && !change.getSetId().equals(setId)) {
      request.fail(
          Failure.Code.REFUSED,
          "The change is meant for another set than this member's. Check the address.");
      return;
    }
    replica.reconfigure(
        EntryCodec.decode(change.getBasedOn()),
        configuration(change.getConfiguration()),
        request.deadline,
        reply(
            request,
            gtid ->
                request.answer(
                    Answer.newBuilder()
                        .setReconfigure(
                            ReconfigureResponse.newBuilder()
                                .setConfigurationGtid(EntryCodec.encode(gtid))))));
  }

  private static Configuration configuration(dev.arkdb.api.v1.Configuration wire)
      throws InvalidRequest {
    for (dev.arkdb.api.v1.Member member : wire.getMembersList()) {
      try {
        Address.parse(member.getAddress());
      } catch (IllegalArgumentException e) {
        throw new InvalidRequest(String.valueOf(e.getMessage()));
      }
    }
    return ConfigurationCodec.decode(0, wire);
  }

  private void stepDown(Request request) {
    replica.stepDown(
        request.call.getStepDown().getTo(),
        reply(
            request,
            name ->
                request.answer(
                    Answer.newBuilder()
                        .setStepDown(StepDownResponse.newBuilder().setSuccessor(name)))));
  }

  private void rollbacks(Request request) {
    request.answerIfRoom(
        () -> {
          try {
            return Answer.newBuilder()
                .setRollbacks(rollbacks.apply(request.call.getRollbacks().getStart()));
          } catch (StorageException | IllegalArgumentException e) {
            return Answer.newBuilder()
                .setFailure(Failures.of(Failure.Code.REFUSED, String.valueOf(e.getMessage())));
          }
        });
  }

  private <T> Reply<T> reply(Request request, Consumer<T> done) {
    return new Reply<>() {
      @Override
      public void done(T result) {
        done.accept(result);
      }

      @Override
      public void failed(Reply.Problem problem, String message) {
        switch (problem) {
          case NOT_PRIMARY -> forwarder.park(request);
          case INVALID -> request.fail(Failure.Code.INVALID, message);
          case REFUSED -> request.fail(Failure.Code.REFUSED, message);
          case OUTDATED -> request.fail(Failure.Code.CONDITION_FAILED, message);
          case UNAVAILABLE -> request.fail(Failure.Code.UNAVAILABLE, message);
          case RETRY_TOO_OLD -> request.fail(Failure.Code.RETRY_TOO_OLD, message);
          case UNKNOWN -> request.fail(Failure.Code.OUTCOME_UNKNOWN, message);
        }
      }
    };
  }
}
