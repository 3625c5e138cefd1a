package dev.arkdb.e2e.docs;

import static dev.arkdb.e2e.process.LocalSet.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.testkit.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Follows a page as a reader would, on ports of its own. */
@Tag("slow")
class DocsTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  private final List<Cli.Running> background = new ArrayList<>();

  @AfterEach
  void stop() {
    background.forEach(Cli.Running::close);
  }

  @Test
  void theQuickStartDoesWhatItShows() throws IOException {
    follow(Transcript.of("docs/using/quick-start.md"));
  }

  /** Commands for Maven and Kubernetes are left to .ci/run and the cluster's tests. */
  @Test
  void theReadmeWritesAndReadsAKey() throws IOException {
    List<Transcript.Step> steps =
        Transcript.of("README.md").stream()
            .filter(step -> step.command().contains("./ark "))
            .toList();
    assertThat(steps)
        .extracting(Transcript.Step::command)
        .anyMatch(command -> command.startsWith("./ark get"));
    follow(steps);
  }

  private void follow(List<Transcript.Step> steps) throws IOException {
    int port = Ports.free(16);
    Cli shell = set.cliOf("127.0.0.1:" + port).with("LAUNCHER", Cli.LAUNCHER.toString());
    Path ark =
        Files.writeString(
            set.scratch().resolve("ark"),
            """
            #!/bin/sh
            [ "$1" != dev ] || set -- "$@" --port %d
            exec "$LAUNCHER" "$@"
            """
                .formatted(port));
    assertThat(ark.toFile().setExecutable(true)).isTrue();
    for (String folder : List.of("crds", "examples")) {
      Files.createSymbolicLink(set.scratch().resolve(folder), Cli.ROOT.resolve(folder));
    }
    for (Transcript.Step step : steps) {
      step.check(
          step.command().startsWith("./ark dev")
              ? startDev(shell, step.command())
              : shell.shell(step.command().replace("127.0.0.1:7400", "127.0.0.1:" + port)));
    }
  }

  private Cli.Result startDev(Cli shell, String command) throws IOException {
    Cli.Running dev = shell.startShell(command);
    background.add(dev);
    eventually("ark dev to be ready")
        .failFast(() -> assertThat(dev.process().isAlive()).as(dev.out() + dev.err()).isTrue())
        .until(() -> dev.out().contains("Ready."));
    return new Cli.Result(0, ByteString.copyFromUtf8(dev.out()), dev.err());
  }
}
