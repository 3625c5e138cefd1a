package dev.arkdb.client;

import static com.google.protobuf.ByteString.copyFromUtf8;

import com.google.protobuf.ByteString;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.WriteRequest;
import java.util.ArrayList;
import java.util.List;

/**
 * Operations on any keys of any collections, which {@link ArkClient#write} applies in order, whole
 * or not at all. At most 1,000 operations and 2 MiB. One thread at a time may fill it.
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

  /** The number of operations. */
  public int size() {
    return operations.size();
  }

  WriteRequest toRequest() {
    return WriteRequest.newBuilder().addAllOperations(operations).build();
  }

  private static Operation.Builder on(String collection, ByteString key) {
    return Operation.newBuilder().setCollection(collection).setKey(key);
  }

  private Batch add(Operation.Builder operation, Condition condition) {
    operations.add(condition.guard(operation));
    return this;
  }
}
