package dev.arkdb.cli.output;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.function.Supplier;

/** Reports on long work on standard error: in place on a terminal, else a line now and then. */
public final class Progress implements AutoCloseable {
  private static final String ERASE_LINE = "\r\033[K";

  private final boolean terminal = Output.isTerminal();
  private final long interval = MILLISECONDS.toNanos(terminal ? 200 : 5_000);
  private long due = System.nanoTime() + Math.max(interval, SECONDS.toNanos(1));
  private boolean showing;

  /** Call it as often as you like. Work that is done within a second prints nothing. */
  public void report(Supplier<String> text) {
    long now = System.nanoTime();
    if (now - due < 0) {
      return;
    }
    due = now + interval;
    if (terminal) {
      System.err.print(ERASE_LINE + text.get());
      System.err.flush();
      showing = true;
    } else {
      Output.note(text.get());
    }
  }

  @Override
  public void close() {
    if (showing) {
      System.err.print(ERASE_LINE);
      System.err.flush();
      showing = false;
    }
  }
}
