package dev.arkdb.daemon.server.doors.ark;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.ChangesRequest;
import dev.arkdb.api.v1.ChangesResponse;
import dev.arkdb.api.v1.CollectionsRequest;
import dev.arkdb.api.v1.CollectionsResponse;
import dev.arkdb.api.v1.Condition;
import dev.arkdb.api.v1.DeleteRequest;
import dev.arkdb.api.v1.DeleteResponse;
import dev.arkdb.api.v1.GetRequest;
import dev.arkdb.api.v1.GetResponse;
import dev.arkdb.api.v1.IncrementRequest;
import dev.arkdb.api.v1.IncrementResponse;
import dev.arkdb.api.v1.KeyValueGrpc;
import dev.arkdb.api.v1.LeasesRequest;
import dev.arkdb.api.v1.LeasesResponse;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.PutRequest;
import dev.arkdb.api.v1.PutResponse;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.ScanResponse;
import dev.arkdb.api.v1.WatchRequest;
import dev.arkdb.api.v1.WatchResponse;
import dev.arkdb.api.v1.WriteOptions;
import dev.arkdb.api.v1.WriteRequest;
import dev.arkdb.api.v1.WriteResponse;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import io.grpc.stub.StreamObserver;

/** The data API, for any gRPC client. */
public final class KeyValueService extends KeyValueGrpc.KeyValueImplBase {
  private final ProtocolThread thread;
  private final UnaryCalls calls;
  private final NativeWatches watches;

  public KeyValueService(ProtocolThread thread, UnaryCalls calls, NativeWatches watches) {
    this.thread = thread;
    this.calls = calls;
    this.watches = watches;
  }

  @Override
  public void put(PutRequest request, StreamObserver<PutResponse> caller) {
    var operation = operation(request.getCollection(), request.getKey(), request.getCondition());
    calls.run(
        single(operation.setPut(request.getValue()), request.getOptions()),
        caller,
        answer -> PutResponse.newBuilder().setVersion(answer.getWrite().getVersion()).build());
  }

  @Override
  public void delete(DeleteRequest request, StreamObserver<DeleteResponse> caller) {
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

  @Override
  public void increment(IncrementRequest request, StreamObserver<IncrementResponse> caller) {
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

  @Override
  public void write(WriteRequest request, StreamObserver<WriteResponse> caller) {
    calls.run(Call.newBuilder().setWrite(request), caller, Answer::getWrite);
  }

  @Override
  public void get(GetRequest request, StreamObserver<GetResponse> caller) {
    calls.run(Call.newBuilder().setGet(request), caller, Answer::getGet);
  }

  @Override
  public void scan(ScanRequest request, StreamObserver<ScanResponse> caller) {
    calls.run(Call.newBuilder().setScan(request), caller, Answer::getScan);
  }

  @Override
  public void watch(WatchRequest request, StreamObserver<WatchResponse> caller) {
    UnaryWatch.open(request, caller, thread, watches);
  }

  @Override
  public void changes(ChangesRequest request, StreamObserver<ChangesResponse> caller) {
    calls.run(Call.newBuilder().setChanges(request), caller, Answer::getChanges);
  }

  @Override
  public void collections(CollectionsRequest request, StreamObserver<CollectionsResponse> caller) {
    calls.run(Call.newBuilder().setCollections(request), caller, Answer::getCollections);
  }

  @Override
  public void leases(LeasesRequest request, StreamObserver<LeasesResponse> caller) {
    calls.run(Call.newBuilder().setLeases(request), caller, Answer::getLeases);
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
