package dev.arkdb.cli.lock;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A command and all that it started: whatever bears its mark, whatever was found before, and the
 * descendants of those. Parentage alone would miss a process whose parent has ended.
 */
final class Offspring {
  private static final long POLL_MILLIS = 10;

  private final long mark;
  private final long since;
  private final Set<Long> spared;
  private final Set<ProcessHandle> known = new LinkedHashSet<>();

  /** Spares ark and its watchdog, which inherit a mark from the launcher too. */
  Offspring(long mark, long since, long ark, long watchdog) {
    this.mark = mark;
    this.since = since;
    spared = Set.of(ark, watchdog);
  }

  void add(ProcessHandle command) {
    known.add(command);
  }

  /** Those that are running now. */
  List<ProcessHandle> find() {
    // A handle knows when its process began, and so is not misled by a number that is used again.
    known.removeIf(each -> !each.isAlive());
    Set<Long> found =
        known.stream().map(ProcessHandle::pid).collect(Collectors.toCollection(HashSet::new));
    var others = new ArrayList<>(ProcessTable.read(mark, since));
    others.removeIf(row -> spared.contains(row.pid()));
    var running = new ArrayList<ProcessHandle>();
    for (boolean grew = true; grew; ) {
      grew = false;
      for (var rows = others.iterator(); rows.hasNext(); ) {
        ProcessTable.Row row = rows.next();
        if (row.marked() || found.contains(row.pid()) || found.contains(row.parent())) {
          rows.remove();
          found.add(row.pid());
          ProcessHandle.of(row.pid()).ifPresent(running::add);
          grew = true;
        }
      }
    }
    known.addAll(running);
    return running;
  }

  /** A process that starts another and ends while the table is read escapes that one reading. */
  boolean isGone() {
    return Stream.generate(this::find).limit(2).allMatch(List::isEmpty);
  }

  /** Sends each SIGTERM, and waits for them while there is time. */
  void terminate(BooleanSupplier hasTime) {
    find().forEach(ProcessHandle::destroy);
    await(hasTime);
  }

  /** Returns whether all have ended while there was time. */
  boolean await(BooleanSupplier hasTime) {
    while (!isGone()) {
      if (!hasTime.getAsBoolean()) {
        return false;
      }
      pause();
    }
    return true;
  }

  /** Sends SIGKILL until none is left, and returns whether that was so while there was time. */
  boolean kill(BooleanSupplier hasTime) {
    while (true) {
      List<ProcessHandle> running = find();
      running.forEach(ProcessHandle::destroyForcibly);
      if (running.isEmpty() && isGone()) {
        return true;
      } else if (!hasTime.getAsBoolean()) {
        return false;
      }
      pause();
    }
  }

  /** Holds for so long from now. */
  static BooleanSupplier within(long nanos) {
    long start = System.nanoTime();
    return () -> System.nanoTime() - start < nanos;
  }

  private static void pause() {
    try {
      Thread.sleep(POLL_MILLIS);
    } catch (InterruptedException e) {
      // An interrupt asks for the command to be stopped. Giving up here would leave it running.
    }
  }
}
