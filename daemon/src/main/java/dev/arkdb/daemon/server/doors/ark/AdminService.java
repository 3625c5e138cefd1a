package dev.arkdb.daemon.server.doors.ark;

import dev.arkdb.api.v1.AdminGrpc;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.CompareRequest;
import dev.arkdb.api.v1.CompareResponse;
import dev.arkdb.api.v1.FoundRequest;
import dev.arkdb.api.v1.FoundResponse;
import dev.arkdb.api.v1.ReconfigureRequest;
import dev.arkdb.api.v1.ReconfigureResponse;
import dev.arkdb.api.v1.RollbacksRequest;
import dev.arkdb.api.v1.RollbacksResponse;
import dev.arkdb.api.v1.SetStatus;
import dev.arkdb.api.v1.StatusRequest;
import dev.arkdb.api.v1.StepDownRequest;
import dev.arkdb.api.v1.StepDownResponse;
import io.grpc.stub.StreamObserver;

/** The administrator's API, for any gRPC client. */
public final class AdminService extends AdminGrpc.AdminImplBase {
  private final UnaryCalls calls;

  public AdminService(UnaryCalls calls) {
    this.calls = calls;
  }

  @Override
  public void status(StatusRequest request, StreamObserver<SetStatus> caller) {
    calls.run(Call.newBuilder().setStatus(request), caller, Answer::getStatus);
  }

  @Override
  public void found(FoundRequest request, StreamObserver<FoundResponse> caller) {
    calls.run(Call.newBuilder().setFound(request), caller, Answer::getFound);
  }

  @Override
  public void reconfigure(ReconfigureRequest request, StreamObserver<ReconfigureResponse> caller) {
    calls.run(Call.newBuilder().setReconfigure(request), caller, Answer::getReconfigure);
  }

  @Override
  public void stepDown(StepDownRequest request, StreamObserver<StepDownResponse> caller) {
    calls.run(Call.newBuilder().setStepDown(request), caller, Answer::getStepDown);
  }

  @Override
  public void compare(CompareRequest request, StreamObserver<CompareResponse> caller) {
    calls.run(Call.newBuilder().setCompare(request), caller, Answer::getCompare);
  }

  @Override
  public void rollbacks(RollbacksRequest request, StreamObserver<RollbacksResponse> caller) {
    calls.run(Call.newBuilder().setRollbacks(request), caller, Answer::getRollbacks);
  }
}
