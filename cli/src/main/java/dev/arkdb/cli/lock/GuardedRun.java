package dev.arkdb.cli.lock;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.arkdb.cli.output.Output;
import dev.arkdb.client.Lock;
import java.io.IOException;
import java.security.SecureRandom;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.BooleanSupplier;

/** One run of a command under a lock. When it returns, the lock may be released. */
public final class GuardedRun {
  private static final long GRACE_WHILE_HELD = SECONDS.toNanos(10);

  /** After a revocation the lock has passed on already, and its next holder is starting. */
  private static final long GRACE_WHEN_GONE = MILLISECONDS.toNanos(100);

  /** Lets the likes of a {@code tee} behind the command write their last lines. */
  private static final long TO_END_UNASKED = MILLISECONDS.toNanos(250);

  private final Lock lock;
  private final CompletableFuture<Void> lost;

  /**
   * The command is killed this long before the lease ends, or it could overlap with the next
   * holder's. It is asked to stop twice this long before.
   */
  private final long margin;

  private final long mark =
      Long.getLong("ark.lockMark", new SecureRandom().nextLong(1L << 48, 1L << 49));
  private final Watchdog watchdog;
  private final Offspring offspring;
  private volatile long commandPid;

  private GuardedRun(Lock lock) throws IOException {
    this.lock = lock;
    lost = lock.lost();
    margin = lock.lease().timeToLive().toNanos() / 20;
    long ark = ProcessHandle.current().pid();
    long since = ProcessTable.startOf(ark);
    watchdog = new Watchdog(mark, since, Math.min(margin, GRACE_WHILE_HELD));
    offspring = new Offspring(mark, since, ark, watchdog.pid());
  }

  /**
   * Returns the command's exit code, or nothing if it was stopped because the lock could not be
   * vouched for. An interrupt stops it too.
   */
  public static OptionalInt of(ProcessBuilder command, Lock lock) throws IOException {
    var run = new GuardedRun(lock);
    ScheduledExecutorService reports = Executors.newSingleThreadScheduledExecutor();
    try {
      run.report();
      reports.scheduleWithFixedDelay(run::report, run.margin / 2, run.margin / 2, NANOSECONDS);
      return run.supervise(command);
    } finally {
      run.killAll();
      reports.shutdownNow();
      run.watchdog.dismiss();
    }
  }

  /** The clock is read first, so that a pause in between can only bring the deadline forward. */
  private synchronized void report() {
    long now = System.nanoTime();
    long left = lock.lease().timeLeft().toNanos();
    // A deadline in the past would have the watchdog send SIGKILL at once, while this process is
    // still giving the command its time after SIGTERM.
    if (left > 0) {
      watchdog.allow(now + left - margin, commandPid);
    }
  }

  private boolean isHeld() {
    return lock.lease().timeLeft().toNanos() > margin && watchdog.isAlive();
  }

  private OptionalInt supervise(ProcessBuilder command) throws IOException {
    command.environment().put(ProcessTable.variable(mark), "held");
    if (lost.isDone() || !isHeld()) {
      return OptionalInt.empty();
    }
    Process process = command.start();
    offspring.add(process.toHandle());
    commandPid = process.pid();
    report();
    boolean asked = false;
    try {
      CompletableFuture.anyOf(process.onExit(), lost, watchdog.onExit()).get();
    } catch (InterruptedException | ExecutionException e) {
      asked = true;
    }
    if (!asked && process.isAlive()) {
      terminate(margin);
      return OptionalInt.empty();
    }
    BooleanSupplier soon = Offspring.within(TO_END_UNASKED);
    if (asked) {
      terminate(GRACE_WHILE_HELD);
    } else if (!offspring.await(() -> soon.getAsBoolean() && !lost.isDone())) {
      Output.note("Stopping what the command left running, since the lock is about to pass on.");
      terminate(GRACE_WHILE_HELD);
    }
    killAll();
    boolean unstoppable = process.isAlive() && !offspring.isGone();
    return unstoppable || watchdog.hasStruck()
        ? OptionalInt.empty()
        : OptionalInt.of(process.onExit().join().exitValue());
  }

  private void terminate(long graceNanos) {
    BooleanSupplier grace = Offspring.within(graceNanos);
    BooleanSupplier least = Offspring.within(Math.min(margin, GRACE_WHEN_GONE));
    offspring.terminate(() -> least.getAsBoolean() || (grace.getAsBoolean() && isHeld()));
  }

  /** A process of another user cannot be killed, so the lock stays held for as long as it runs. */
  private void killAll() {
    if (!offspring.kill(Offspring.within(SECONDS.toNanos(2)))) {
      Output.note(
          "These processes of the command cannot be stopped, and keep the lock while its lease"
              + " lasts: "
              + offspring.find());
      offspring.kill(this::isHeld);
    }
  }
}
