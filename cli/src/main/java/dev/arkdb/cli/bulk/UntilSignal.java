package dev.arkdb.cli.bulk;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.Errors;
import dev.arkdb.cli.output.Output;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * Runs work that Ctrl-C or SIGTERM asks to finish. The exit code is the work's, not the signal's.
 */
final class UntilSignal {
  private UntilSignal() {}

  /** The work is given the means to ask whether a signal has come. */
  static void run(Consumer<BooleanSupplier> work) {
    var signalled = new AtomicBoolean();
    var exitCode = new CompletableFuture<Integer>();
    var hook =
        new Thread(
            () -> {
              signalled.set(true);
              Runtime.getRuntime().halt(exitCode.join());
            });
    Runtime.getRuntime().addShutdownHook(hook);
    try {
      work.accept(signalled::get);
      exitCode.complete(0);
    } catch (RuntimeException e) {
      CommandFailure failure = Errors.explain(e);
      if (!signalled.get()) {
        exitCode.complete(failure.exitCode());
        Runtime.getRuntime().removeShutdownHook(hook);
        throw e;
      }
      Output.note(String.valueOf(failure.getMessage()));
      exitCode.complete(failure.exitCode());
    } finally {
      exitCode.complete(CommandFailure.OUTCOME_UNKNOWN);
    }
  }
}
