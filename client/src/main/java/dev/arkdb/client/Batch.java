package dev.arkdb.client;

import static com.google.protobuf.ByteString.copyFromUtf8;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.ScanRequest;
import dev.arkdb.api.v1.WriteRequest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * Operations on any keys of any collections, which {@link ArkClient#write} applies in order, whole
 * or not at all. An operation sees those before it. At most 1,000 operations and 2 MiB. One thread
 * at a time may fill it.
 */
public final class Batch {
  private final List<Operation> operations = new ArrayList<>();

  public Batch put(String collection, String key, String value) {
    return put(collection, key, value, Condition.NONE);
  }

  public Batch put(String collection, String key, String value, Condition condition) {
    return put(collection, copyFromUtf8(key), copyFromUtf8(value), condition);
  }

  public Batch put(String collection, ByteString key, ByteString value, Condition condition) {
    return add(on(collection, key).setPut(value), condition);
  }

  /** Sets a key until the lease ends. A later put without a lease makes it permanent. */
  public Batch put(String collection, String key, String value, Lease lease) {
    return put(collection, copyFromUtf8(key), copyFromUtf8(value), Condition.NONE, lease.id());
  }

  public Batch put(
      String collection, ByteString key, ByteString value, Condition condition, long lease) {
    var put = Operation.LeasedPut.newBuilder().setValue(value).setLease(lease);
    return add(on(collection, key).setLeasedPut(put), condition);
  }

  public Batch delete(String collection, String key) {
    return delete(collection, key, Condition.NONE);
  }

  public Batch delete(String collection, String key, Condition condition) {
    return delete(collection, copyFromUtf8(key), condition);
  }

  public Batch delete(String collection, ByteString key, Condition condition) {
    return add(on(collection, key).setDelete(Operation.Delete.getDefaultInstance()), condition);
  }

  public Batch increment(String collection, String key, long by) {
    return increment(collection, copyFromUtf8(key), by, Condition.NONE);
  }

  public Batch increment(String collection, ByteString key, long by, Condition condition) {
    return add(on(collection, key).setIncrement(by), condition);
  }

  /** Deletes every key of the range, however many there are. */
  public Batch delete(String collection, Range range) {
    return add(on(collection, ByteString.EMPTY).setDeleteRange(range.keys()), Condition.NONE);
  }

  /** Reads a key, for {@link BatchResult#item}. */
  public Batch get(String collection, String key) {
    return get(collection, copyFromUtf8(key));
  }

  public Batch get(String collection, ByteString key) {
    return add(on(collection, key).setGet(Operation.Get.getDefaultInstance()), Condition.NONE);
  }

  /** Reads the first page of a range, for {@link BatchResult#items}. */
  public Batch scan(String collection, Range range) {
    ScanRequest.Builder how = range.toRequest();
    var scan =
        Operation.Scan.newBuilder()
            .setRange(range.keys())
            .setLimit(how.getLimit())
            .setReverse(how.getReverse())
            .setKeysOnly(how.getKeysOnly());
    return add(on(collection, ByteString.EMPTY).setScan(scan), Condition.NONE);
  }

  /** Begins a lease that later operations of this batch can use. See {@link Leases#newId}. */
  public Batch grant(long lease, Duration timeToLive) {
    return grant(lease, timeToLive, timeToLive);
  }

  /** The same, for a lease that has only so long until its first renewal. */
  public Batch grant(long lease, Duration timeToLive, Duration remaining) {
    var grant =
        Operation.Grant.newBuilder()
            .setLease(lease)
            .setTtlMillis(timeToLive.toMillis())
            .setRemainingMillis(Math.max(1, remaining.toMillis()));
    return add(Operation.newBuilder().setGrant(grant), Condition.NONE);
  }

  /** Adds any operation, for what the other methods do not offer. */
  public Batch add(Operation operation) {
    operations.add(operation);
    return this;
  }

  /** The number of operations. */
  public int size() {
    return operations.size();
  }

  WriteRequest toRequest() {
    return WriteRequest.newBuilder().addAllOperations(operations).build();
  }

  List<Operation> operations() {
    return operations;
  }

  private static Operation.Builder on(String collection, ByteString key) {
    return Operation.newBuilder().setCollection(collection).setKey(key);
  }

  Batch add(Operation.Builder operation, Condition condition) {
    operations.add(condition.guard(operation));
    return this;
  }
}
