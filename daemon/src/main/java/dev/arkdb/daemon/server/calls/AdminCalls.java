package dev.arkdb.daemon.server.calls;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.api.v1.FoundResponse;
import dev.arkdb.api.v1.ReconfigureRequest;
import dev.arkdb.api.v1.ReconfigureResponse;
import dev.arkdb.api.v1.RollbacksResponse;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.api.v1.StepDownResponse;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Failures;
import dev.arkdb.daemon.codec.ConfigurationCodec;
import dev.arkdb.daemon.codec.EntryCodec;
import dev.arkdb.daemon.codec.StatusCodec;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.data.rights.Access;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.stored.Storage;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.requests.InvalidRequest;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import java.util.function.Function;

/** Carries out the administrator's calls. */
final class AdminCalls {
  private static final int STATUS_PATIENCE_MILLIS = 500;
  private static final int MAX_FILE_READS = 4;

  private final ProtocolThread thread;
  private final Replica replica;
  private final Storage storage;
  private final Function<String, RollbacksResponse> rollbacks;
  private final Forwarder forwarder;
  private int fileReads;

  AdminCalls(
      ProtocolThread thread,
      Replica replica,
      Storage storage,
      Function<String, RollbacksResponse> rollbacks,
      Forwarder forwarder) {
    this.thread = thread;
    this.replica = replica;
    this.storage = storage;
    this.rollbacks = rollbacks;
    this.forwarder = forwarder;
  }

  /** Status is most needed when things are broken, so it never waits long for a primary. */
  void status(Request request, Access caller) {
    Runnable local =
        () -> {
          SetStatus status = StatusCodec.encode(replica.status());
          // That field names collections.
          request.answer(
              Answer.newBuilder()
                  .setStatus(
                      caller.readsAll()
                          ? status
                          : status.toBuilder().clearRequiredWriteConcerns().build()));
        };
    boolean forwarded =
        !request.call().getStatus().getLocal()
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

  void found(Request request, Access caller) throws InvalidRequest {
    replica.found(
        configuration(request.call().getFound().getConfiguration()),
        new CallReply<>(
            request,
            forwarder,
            caller.name,
            id ->
                request.answer(
                    Answer.newBuilder()
                        .setFound(
                            FoundResponse.newBuilder().setSetId(ConfigurationCodec.idText(id))))));
  }

  void reconfigure(Request request, Access caller) throws InvalidRequest {
    ReconfigureRequest change = request.call().getReconfigure();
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
        new CallReply<>(
            request,
            forwarder,
            caller.name,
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

  void stepDown(Request request) {
    replica.stepDown(
        request.call().getStepDown().getTo(),
        new CallReply<>(
            request,
            forwarder,
            name ->
                request.answer(
                    Answer.newBuilder()
                        .setStepDown(StepDownResponse.newBuilder().setSuccessor(name)))));
  }

  void compare(Request request) {
    replica.compare(
        request.call().getCompare().getStart(),
        new CallReply<>(
            request,
            forwarder,
            report -> request.answer(Answer.newBuilder().setCompare(StatusCodec.encode(report)))));
  }

  /** The page is a file, so another thread reads it. */
  void rollbacks(Request request) {
    if (fileReads == MAX_FILE_READS) {
      refuseRollbacks(request);
      return;
    }
    fileReads++;
    String start = request.call().getRollbacks().getStart();
    var reader =
        new Thread(
            () -> {
              Answer.Builder page = readRollbacks(start);
              thread.execute(
                  () -> {
                    fileReads--;
                    if (!request.answerFetchedIfRoom(page)) {
                      refuseRollbacks(request);
                    }
                  });
            },
            "ark-rollbacks");
    reader.setDaemon(true);
    reader.start();
  }

  private Answer.Builder readRollbacks(String start) {
    try {
      return Answer.newBuilder().setRollbacks(rollbacks.apply(start));
    } catch (RuntimeException e) {
      return Answer.newBuilder()
          .setFailure(Failures.of(Failure.Code.REFUSED, String.valueOf(e.getMessage())));
    }
  }

  private static void refuseRollbacks(Request request) {
    request.fail(
        Failure.Code.OVERLOADED,
        "This member is too busy to list its rollbacks. Try again shortly.");
  }
}
