package dev.arkdb.e2e.data;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.Lock;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Nothing that the command of {@code ark lock} started runs beside the next holder. */
@Tag("slow")
class LockedCommandTest {
  /**
   * A child that ignores SIGTERM, an orphan, and an orphan with no session or environment of ours.
   */
  private static final String WORKERS =
      """
      (trap "" TERM; exec sleep 120) & echo $!
      (sleep 120 & echo $!)
      (setsid env -i sleep 120 & echo $!)
      echo $$
      """;

  @RegisterExtension final LocalSet set = new LocalSet();

  private final List<Holder> holders = new ArrayList<>();
  private ArkClient client;

  private record Holder(Cli.Running ark, List<ProcessHandle> workers) {
    /** An orphan that nobody has reaped has no command. */
    List<ProcessHandle> running() {
      return workers.stream().filter(each -> each.info().command().isPresent()).toList();
    }
  }

  @BeforeEach
  void found() {
    set.found("a");
    client = set.client();
  }

  @AfterEach
  void stop() {
    for (Holder holder : holders) {
      holder.ark.close();
      holder.workers.forEach(ProcessHandle::destroyForcibly);
    }
  }

  /** Ark leads a process group of its own, as it does under an interactive shell. */
  private Holder hold(String name, String ttl, String then) throws IOException {
    Cli.Running ark =
        set.cli()
            .with("SCRIPT", WORKERS + then)
            .startShell(
                "exec setsid ark lock %s --ttl %s -- sh -c \"$SCRIPT\"".formatted(name, ttl));
    var holder = new Holder(ark, new ArrayList<>());
    holders.add(holder);
    eventually("the workers to start").until(() -> ark.out().matches("(\\d+\n){4}"));
    ark.out()
        .lines()
        .forEach(pid -> holder.workers.add(ProcessHandle.of(Long.parseLong(pid)).orElseThrow()));
    assertThat(holder.running()).hasSize(4);
    return holder;
  }

  /** Those that still run when the next holder has the lock. */
  private CompletableFuture<List<ProcessHandle>> survivors(String name, Holder holder) {
    return CompletableFuture.supplyAsync(
        () -> {
          try (Lock unused = client.lock(name, Duration.ofMinutes(1))) {
            return holder.running();
          }
        },
        task -> new Thread(task).start());
  }

  @Test
  void whateverSignalReachesArkOrItsGroup() throws Exception {
    var survivors = new LinkedHashMap<String, CompletableFuture<List<ProcessHandle>>>();
    var signals = new StringBuilder();
    for (String signal : List.of("KILL ", "USR1 ", "USR2 ", "KILL -", "STOP -", "STOP ")) {
      String name = "job" + holders.size();
      Holder holder = hold(name, "5s", "wait");
      survivors.put(signal, survivors(name, holder));
      signals.append("kill -%s%d\n".formatted(signal, holder.ark.process().pid()));
    }

    set.cli().shell(signals.toString()).ok();

    for (var each : survivors.entrySet()) {
      assertThat(each.getValue().get(60, SECONDS)).as("after %s", each.getKey()).isEmpty();
    }
    Cli.Running suspended = holders.get(holders.size() - 1).ark;
    set.cli().shell("kill -CONT " + suspended.process().pid()).ok();
    assertThat(suspended.finish().failed(4)).contains("was lost");
  }

  @Test
  void whenTheCommandEndsOrTheLeaseIsRevokedOrTheWatchdogIsKilled() throws Exception {
    Holder revoked = hold("revoked", "1h", "wait");
    client.leases().revoke(client.leases().list().get(0).id());
    assertThat(revoked.ark.finish().failed(4)).contains("was lost");
    assertThat(revoked.running()).isEmpty();

    Holder unguarded = hold("unguarded", "3s", "wait");
    var afterWatchdog = survivors("unguarded", unguarded);
    unguarded
        .ark
        .process()
        .children()
        .filter(child -> !unguarded.workers.contains(child))
        .forEach(ProcessHandle::destroyForcibly);
    assertThat(afterWatchdog.get(60, SECONDS)).isEmpty();
    assertThat(unguarded.ark.finish().failed(4)).contains("watchdog");

    Holder ending =
        hold("ending", "3s", "until [ -e go ]; do sleep 0.1; done; kill -KILL $!; exit 7");
    var afterExit = survivors("ending", ending);
    set.cli().shell("touch go").ok();
    assertThat(afterExit.get(60, SECONDS)).isEmpty();
    assertThat(ending.ark.finish().failed(7)).contains("left running");

    assertThat(set.cli().pipe("input".getBytes(UTF_8), "lock", "plain", "--", "cat"))
        .extracting(Cli.Result::ok, Cli.Result::err)
        .containsExactly("input", "");
  }
}
