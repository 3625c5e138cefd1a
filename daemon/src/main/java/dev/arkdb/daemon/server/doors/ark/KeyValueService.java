package dev.arkdb.daemon.server.doors.ark;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Condition;
import dev.arkdb.api.v1.DeleteRequest;
import dev.arkdb.api.v1.DeleteResponse;
import dev.arkdb.api.v1.IncrementRequest;
import dev.arkdb.api.v1.IncrementResponse;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.PutRequest;
import dev.arkdb.api.v1.PutResponse;
import dev.arkdb.api.v1.WatchRequest;
import dev.arkdb.api.v1.WatchResponse;
import dev.arkdb.api.v1.WriteOptions;
import dev.arkdb.api.v1.WriteRequest;
import io.grpc.BindableService;
import io.grpc.ServerServiceDefinition;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;

/** The data API, for any gRPC client. */
public record KeyValueService(UnaryCalls calls, NativeWatches watches) implements BindableService {
  @Override
  public ServerServiceDefinition bindService() {
    return ServerServiceDefinition.builder(KeyValueGrpc.getServiceDescriptor())
        .addMethod(KeyValueGrpc.getPutMethod(), ServerCalls.asyncUnaryCall(this::put))
        .addMethod(KeyValueGrpc.getDeleteMethod(), ServerCalls.asyncUnaryCall(this::delete))
        .addMethod(KeyValueGrpc.getIncrementMethod(), ServerCalls.asyncUnaryCall(this::increment))
        .addMethod(KeyValueGrpc.getWatchMethod(), ServerCalls.asyncServerStreamingCall(this::watch))
        .addMethod(
            KeyValueGrpc.getWriteMethod(), calls.bind(Call.Builder::setWrite, Answer::getWrite))
        .addMethod(KeyValueGrpc.getGetMethod(), calls.bind(Call.Builder::setGet, Answer::getGet))
        .addMethod(KeyValueGrpc.getScanMethod(), calls.bind(Call.Builder::setScan, Answer::getScan))
        .addMethod(
            KeyValueGrpc.getChangesMethod(),
            calls.bind(Call.Builder::setChanges, Answer::getChanges))
        .addMethod(
            KeyValueGrpc.getCollectionsMethod(),
            calls.bind(Call.Builder::setCollections, Answer::getCollections))
        .addMethod(
            KeyValueGrpc.getLeasesMethod(), calls.bind(Call.Builder::setLeases, Answer::getLeases))
        .addMethod(KeyValueGrpc.getLogMethod(), calls.bind(Call.Builder::setLog, Answer::getLog))
        .build();
  }

  private void put(PutRequest request, StreamObserver<PutResponse> caller) {
    var operation = operation(request.getCollection(), request.getKey(), request.getCondition());
    calls.run(
        single(operation.setPut(request.getValue()), request.getOptions()),
        caller,
        answer -> PutResponse.newBuilder().setVersion(answer.getWrite().getVersion()).build());
  }

  private void delete(DeleteRequest request, StreamObserver<DeleteResponse> caller) {
    var operation = operation(request.getCollection(), request.getKey(), request.getCondition());
    calls.run(
        single(operation.setDelete(Operation.Delete.getDefaultInstance()), request.getOptions()),
        caller,
        answer ->
            DeleteResponse.newBuilder()
                .setVersion(answer.getWrite().getVersion())
                .setExisted(answer.getWrite().getResults(0).getExisted())
                .build());
  }

  private void increment(IncrementRequest request, StreamObserver<IncrementResponse> caller) {
    var operation = operation(request.getCollection(), request.getKey(), request.getCondition());
    calls.run(
        single(operation.setIncrement(request.hasBy() ? request.getBy() : 1), request.getOptions()),
        caller,
        answer ->
            IncrementResponse.newBuilder()
                .setVersion(answer.getWrite().getVersion())
                .setNumber(answer.getWrite().getResults(0).getNumber())
                .build());
  }

  private void watch(WatchRequest request, StreamObserver<WatchResponse> caller) {
    UnaryWatch.open(request, caller, calls.thread(), watches);
  }

  private static Operation.Builder operation(
      String collection, ByteString key, Condition condition) {
    return Operation.newBuilder().setCollection(collection).setKey(key).setCondition(condition);
  }

  private static Call.Builder single(Operation.Builder operation, WriteOptions options) {
    return Call.newBuilder()
        .setWrite(WriteRequest.newBuilder().addOperations(operation).setOptions(options));
  }
}
