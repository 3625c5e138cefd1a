package dev.arkdb.cli.lock;

import dev.arkdb.cli.CommandFailure;
import dev.arkdb.cli.SetOptions;
import dev.arkdb.cli.output.Output;
import dev.arkdb.cli.output.Words;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.Lock;
import dev.arkdb.client.OutcomeUnknownException;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "lock",
    description = {
      "Wait for a lock, run a command while holding it, and exit as the command does.",
      "The command finds its fencing token in ARK_FENCING_TOKEN. If the lock is lost, the command"
          + " is stopped, and the exit code is 4. Whatever it leaves running is stopped too."
    },
    footer = {
      "  ark lock nightly -- ./report.sh",
      "  ark lock deploy --ttl 30s --wait 5m -- sh -c 'ark put site v 2 --if-lock"
          + " deploy=$ARK_FENCING_TOKEN'"
    })
public final class LockCommand implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "NAME", description = "The lock.")
  private String name;

  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "COMMAND",
      description = "The command, after --.")
  private List<String> command;

  @Option(
      names = "--ttl",
      paramLabel = "TIME",
      defaultValue = "10s",
      description = "How long the lock outlasts a holder that dies. Default: 10s.")
  private Duration ttl;

  @Option(
      names = "--wait",
      paramLabel = "TIME",
      description = "Exit with 1 after waiting so long. Default: no limit.")
  private @Nullable Duration wait;

  @Option(names = "--no-wait", description = "Exit with 1 unless the lock is free.")
  private boolean noWait;

  @Mixin private SetOptions set;

  /** On Ctrl-C or SIGTERM, the command is stopped and the lock or the place given up. */
  @Override
  public Integer call() throws IOException {
    var over = new CompletableFuture<Void>();
    Thread main = Thread.currentThread();
    Runnable stop =
        () -> {
          if (!over.isDone()) {
            main.interrupt();
            over.join();
          }
        };
    Runtime.getRuntime().addShutdownHook(new Thread(stop));
    try (ArkClient ark = set.connect()) {
      Lock lock = acquire(ark);
      try {
        return run(lock);
      } finally {
        release(lock);
      }
    } finally {
      over.complete(null);
    }
  }

  private Lock acquire(ArkClient ark) {
    Duration patience = noWait ? Duration.ZERO : wait;
    try {
      return patience == null
          ? ark.lock(name, ttl)
          : ark.tryLock(name, ttl, patience)
              .orElseThrow(
                  () ->
                      new CommandFailure(
                          "Another holds the lock "
                              + Words.quoted(name)
                              + ", so the command did not run."));
    } catch (IllegalArgumentException e) {
      throw CommandFailure.usage(String.valueOf(e.getMessage()));
    } catch (OutcomeUnknownException e) {
      throw new CommandFailure(e.getMessage() + " The command did not run.");
    }
  }

  private int run(Lock lock) throws IOException {
    var builder = new ProcessBuilder(command).inheritIO();
    builder.environment().put("ARK_FENCING_TOKEN", Long.toString(lock.token()));
    // The launcher has replaced the user's locale, which the command must not notice.
    String locale = System.getProperty("ark.replacedLocale");
    if (locale != null) {
      builder.environment().compute("LC_ALL", (variable, ours) -> locale.isEmpty() ? null : locale);
    }
    return GuardedRun.of(builder, lock)
        .orElseThrow(
            () ->
                new CommandFailure(
                    CommandFailure.OUTCOME_UNKNOWN,
                    "The lock "
                        + Words.quoted(name)
                        + " was lost, so the command was stopped. Its lease was revoked or not"
                        + " renewed in time, or its watchdog was killed. A longer --ttl outlasts a"
                        + " longer outage or pause."));
  }

  private void release(Lock lock) {
    try {
      lock.close();
    } catch (ArkException e) {
      Output.note("The lock could not be released, and will run out by itself. " + e.getMessage());
    }
  }
}
