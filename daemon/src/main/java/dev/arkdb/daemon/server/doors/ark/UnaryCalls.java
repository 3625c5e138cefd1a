package dev.arkdb.daemon.server.doors.ark;

import dev.arkdb.api.v1.AdminGrpc;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.UsersGrpc;
import dev.arkdb.daemon.server.admission.Caller;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.calls.Scheduler;
import dev.arkdb.daemon.server.connections.CallerInterceptor;
import dev.arkdb.daemon.server.connections.IncomingCall;
import dev.arkdb.daemon.server.connections.ResponseStream;
import dev.arkdb.daemon.server.rights.Principal;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import io.grpc.ServerCallHandler;
import io.grpc.ServerServiceDefinition;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import java.util.function.BiFunction;
import java.util.function.Function;

/** Runs a plain gRPC call as one call of the pipeline. */
public record UnaryCalls(ProtocolThread thread, Scheduler scheduler) {
  /** The administrator's API, for any gRPC client. */
  public ServerServiceDefinition adminService() {
    return ServerServiceDefinition.builder(AdminGrpc.getServiceDescriptor())
        .addMethod(AdminGrpc.getStatusMethod(), bind(Call.Builder::setStatus, Answer::getStatus))
        .addMethod(AdminGrpc.getFoundMethod(), bind(Call.Builder::setFound, Answer::getFound))
        .addMethod(
            AdminGrpc.getReconfigureMethod(),
            bind(Call.Builder::setReconfigure, Answer::getReconfigure))
        .addMethod(
            AdminGrpc.getStepDownMethod(), bind(Call.Builder::setStepDown, Answer::getStepDown))
        .addMethod(AdminGrpc.getCompareMethod(), bind(Call.Builder::setCompare, Answer::getCompare))
        .addMethod(
            AdminGrpc.getRollbacksMethod(), bind(Call.Builder::setRollbacks, Answer::getRollbacks))
        .build();
  }

  public ServerServiceDefinition usersService() {
    return ServerServiceDefinition.builder(UsersGrpc.getServiceDescriptor())
        .addMethod(UsersGrpc.getLoginMethod(), bind(Call.Builder::setLogin, Answer::getLogin))
        .addMethod(UsersGrpc.getRightsMethod(), bind(Call.Builder::setRights, Answer::getRights))
        .build();
  }

  /** Serves a method whose request and response are fields of the pipeline's messages. */
  <Q, A extends com.google.protobuf.Message> ServerCallHandler<Q, A> bind(
      BiFunction<Call.Builder, Q, Call.Builder> field, Function<Answer, A> response) {
    return ServerCalls.asyncUnaryCall(
        (request, stream) -> run(field.apply(Call.newBuilder(), request), stream, response));
  }

  <T extends com.google.protobuf.Message> void run(
      Call.Builder call, StreamObserver<T> stream, Function<Answer, T> response) {
    call.setTimeoutMillis(IncomingCall.current().millisLeft());
    Caller caller = CallerInterceptor.caller();
    Principal principal = CallerInterceptor.principal();
    var reply = new Response<>(ResponseStream.of(stream, thread, caller.answers), response);
    thread.handle(
        () -> scheduler.submitPlain(scheduler.request(call.build(), caller, principal, reply)));
  }

  private record Response<T extends com.google.protobuf.Message>(
      ResponseStream<T> responses, Function<Answer, T> wording) implements Request.Recipient {
    @Override
    public void answer(Answer answer) {
      if (answer.hasFailure()) {
        responses.fail(answer.getFailure());
      } else {
        responses.completeWith(wording.apply(answer));
      }
    }

    @Override
    public boolean isGone() {
      return responses.isClosed();
    }

    @Override
    public boolean isPatient() {
      return true;
    }
  }
}
