package dev.arkdb.daemon.server.calls;

import dev.arkdb.api.v1.Condition;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.Storage;
import dev.arkdb.daemon.server.admission.FairQueue;
import dev.arkdb.daemon.server.admission.Request;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;

/**
 * Has the rows that a write will look at fetched before the write starts. The primary evaluates a
 * write in one go, and then finds them in a cache instead of waiting for the disk.
 */
final class WarmUp {
  private static final int MAX_FETCHES = 512;

  private final Storage storage;
  private final FairQueue queue = new FairQueue(Request::weight);
  private final Set<Request> cold = new HashSet<>();
  private int fetches;

  WarmUp(Storage storage) {
    this.storage = storage;
  }

  void add(Request write) {
    if (write.call().getWrite().getOperationsList().stream().anyMatch(WarmUp::reads)) {
      cold.add(write);
      queue.add(write);
    }
  }

  boolean isCold(Request write) {
    return !cold.isEmpty() && cold.contains(write);
  }

  /** Starts fetches for as long as there is time. */
  void run(BooleanSupplier hasTime) {
    queue.serve(
        write ->
            fetches < MAX_FETCHES && hasTime.getAsBoolean()
                ? FairQueue.Verdict.TAKE
                : FairQueue.Verdict.STOP,
        this::start);
  }

  /** Drops writes that have been refused. */
  void forget(List<Request> writes) {
    if (!writes.isEmpty()) {
      writes.forEach(cold::remove);
      queue.removeIf(write -> !cold.contains(write));
    }
  }

  private void start(Request write) {
    List<Bytes> keys = keysRead(write);
    if (keys.isEmpty()) {
      cold.remove(write);
    }
    fetches += keys.size();
    var left = new AtomicInteger(keys.size());
    for (Bytes key : keys) {
      storage.fetchRow(
          key,
          row -> {
            fetches--;
            if (left.decrementAndGet() == 0) {
              cold.remove(write);
            }
          });
    }
  }

  /** None for a write that is going to be refused as invalid. */
  private static List<Bytes> keysRead(Request write) {
    List<Operation> operations = write.call().getWrite().getOperationsList();
    if (operations.size() > WriteRequests.MAX_OPERATIONS) {
      return List.of();
    }
    var keys = new ArrayList<Bytes>();
    try {
      for (Operation operation : operations) {
        if (reads(operation)) {
          keys.add(Keys.of(operation.getCollectionBytes(), operation.getKey()));
        }
      }
      return keys;
    } catch (InvalidRequest e) {
      return List.of();
    }
  }

  private static boolean reads(Operation operation) {
    Condition condition = operation.getCondition();
    return !operation.hasPut() || condition.hasVersion() || condition.getAbsent();
  }
}
