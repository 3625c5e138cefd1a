package dev.arkdb.daemon.storage;

import dev.arkdb.daemon.storage.disk.Worker;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** The threads of a running store. Each kind of work has its own, so that none holds up another. */
final class Workers implements AutoCloseable {
  private static final int READERS = 4;

  final Worker journal;
  final Worker checkpoints;
  final Worker applier;
  final Worker snapshots;
  final Worker gauge;
  final Worker reclaimer;
  final Worker scrubber;
  final List<Worker> readers = new ArrayList<>();
  private final List<Worker> all = new ArrayList<>();

  Workers(Function<String, Worker> factory) {
    Function<String, Worker> start =
        name -> {
          Worker worker = factory.apply(name);
          all.add(worker);
          return worker;
        };
    journal = start.apply("journal");
    checkpoints = start.apply("checkpoint");
    applier = start.apply("apply");
    snapshots = start.apply("snapshot");
    gauge = start.apply("gauge");
    reclaimer = start.apply("reclaim");
    scrubber = start.apply("scrub");
    for (int i = 0; i < READERS; i++) {
      readers.add(start.apply("read-" + i));
    }
  }

  /** Waits for all the work that they have been given, and ends them. */
  @Override
  public void close() {
    all.forEach(Worker::drain);
    all.forEach(Worker::close);
  }
}
