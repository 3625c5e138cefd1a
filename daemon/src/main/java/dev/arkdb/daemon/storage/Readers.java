package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.storage.disk.FirstFault;
import dev.arkdb.daemon.storage.disk.Worker;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;

/**
 * Runs the reads that may wait for the disk, and brings their results back to the protocol thread.
 * A worker takes a batch, which shares one wake-up each way, and ends it early once the results are
 * heavy. So the results that wait for the protocol thread are bounded.
 */
final class Readers {
  private static final int BATCH = 64;
  private static final long BATCH_WEIGHT = 1 << 20;

  /** What a read has found, ready to be handed on. */
  private record Result(long weight, Runnable delivery) {}

  private final FirstFault fault;
  private final Executor protocolThread;
  private final ArrayDeque<Worker> idle;
  private final ArrayDeque<Supplier<Result>> waiting = new ArrayDeque<>();

  Readers(List<Worker> workers, FirstFault fault, Executor protocolThread) {
    this.fault = fault;
    this.protocolThread = protocolThread;
    idle = new ArrayDeque<>(workers);
  }

  <T> void add(Supplier<T> read, ToLongFunction<T> weight, Consumer<T> then) {
    waiting.add(
        () -> {
          T found = read.get();
          return new Result(weight.applyAsLong(found), () -> then.accept(found));
        });
  }

  /** Starts what has been added, as far as there are workers. */
  void start() {
    while (!waiting.isEmpty() && !idle.isEmpty()) {
      var batch = new ArrayDeque<Supplier<Result>>();
      while (batch.size() < BATCH && !waiting.isEmpty()) {
        batch.add(waiting.remove());
      }
      Worker worker = idle.pop();
      worker.submit(() -> fault.inBackground(() -> run(worker, batch)));
    }
  }

  private void run(Worker worker, ArrayDeque<Supplier<Result>> batch) {
    var results = new ArrayList<Result>(batch.size());
    for (long weight = 0; weight < BATCH_WEIGHT && !batch.isEmpty(); ) {
      Result result = batch.remove().get();
      results.add(result);
      weight += result.weight();
    }
    protocolThread.execute(
        () -> {
          idle.push(worker);
          batch.descendingIterator().forEachRemaining(waiting::addFirst);
          results.forEach(result -> result.delivery().run());
        });
  }
}
