package dev.arkdb.daemon.server.calls;

import dev.arkdb.api.v1.Condition;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.api.v1.WriteRequest;
import dev.arkdb.daemon.data.Author;
import dev.arkdb.daemon.log.Bytes;
import dev.arkdb.daemon.log.stored.RowPage;
import dev.arkdb.daemon.log.stored.Storage;
import dev.arkdb.daemon.server.admission.FairQueue;
import dev.arkdb.daemon.server.admission.Request;
import dev.arkdb.daemon.server.requests.InvalidRequest;
import dev.arkdb.daemon.server.requests.WriteRequests;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Has the rows that a write will look at fetched before the write starts. The primary evaluates a
 * write in one go, and then finds them in a cache instead of waiting for the disk.
 */
final class Prefetcher {
  private static final int MAX_FETCHES = 512;

  /** A page counts as so many fetches. More than a few would push each other out of the cache. */
  private static final int PAGE_COST = 32;

  private static final int MAX_PAGES = 16;

  private final Storage storage;
  private final Supplier<@Nullable Author> primary;
  private final FairQueue queue = new FairQueue(Request::weight);
  private final Set<Request> cold = new HashSet<>();
  private int fetches;

  Prefetcher(Storage storage, Supplier<@Nullable Author> primary) {
    this.primary = primary;
    this.storage = storage;
  }

  void add(Request write) {
    WriteRequest request = write.call().getWrite();
    if (request.hasTransaction() || request.getOperationsList().stream().anyMatch(this::reads)) {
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
    var keys = new ArrayList<Bytes>();
    var pages = new ArrayList<RowPage.Range>();
    Author author = primary.get();
    try {
      if (author != null) {
        author.forEachRead(WriteRequests.command(write.call().getWrite()), keys::add, pages::add);
      }
    } catch (InvalidRequest e) {
      // It is refused when its turn comes.
    }
    List<RowPage.Range> first = pages.subList(0, Math.min(pages.size(), MAX_PAGES));
    var left = new AtomicInteger(keys.size() + first.size());
    if (left.get() == 0) {
      cold.remove(write);
    }
    IntConsumer fetched =
        cost -> {
          fetches -= cost;
          if (left.decrementAndGet() == 0) {
            cold.remove(write);
          }
        };
    fetches += keys.size() + PAGE_COST * first.size();
    keys.forEach(key -> storage.fetchRow(key, row -> fetched.accept(1)));
    first.forEach(range -> storage.fetchPage(range, page -> fetched.accept(PAGE_COST)));
  }

  private boolean reads(Operation operation) {
    Condition condition = operation.getCondition();
    Author author = primary.get();
    return !operation.hasPut()
        || condition.hasVersion()
        || condition.getAbsent()
        || (author != null && author.putReads(operation.getCollection()));
  }
}
