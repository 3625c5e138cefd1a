package dev.arkdb.e2e.docs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Item;
import dev.arkdb.e2e.process.Cli;
import dev.arkdb.e2e.process.LocalSet;
import dev.arkdb.e2e.process.MemberProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Runs docs/using/api.md, which installs grpcurl and Python's gRPC, against a secondary. */
@Tag("release")
class OtherLanguagesTest {
  @RegisterExtension final LocalSet set = new LocalSet();

  @Test
  void grpcurlAndPythonWriteAndReadThroughASecondary() throws IOException {
    set.found("a", "b", "c");
    MemberProcess secondary = set.secondaries().get(0);
    for (String folder : List.of("client", "examples")) {
      Files.createSymbolicLink(set.scratch().resolve(folder), Cli.ROOT.resolve(folder));
    }
    Path tools = Cli.ROOT.resolve("e2e/target/tools");
    Cli shell =
        set.cli().with("GOBIN", tools.toString()).with("PATH", tools + ":" + System.getenv("PATH"));

    for (Transcript.Step step : Transcript.of("docs/using/api.md")) {
      step.check(shell.shell(step.command().replace("127.0.0.1:7401", secondary.address())));
    }

    ArkCollection colours = set.client().collection("colours");
    assertThat(colours.get("sky").map(Item::text)).contains("blue");
    assertThat(colours.get("grass").map(Item::text)).contains("green");
  }
}
