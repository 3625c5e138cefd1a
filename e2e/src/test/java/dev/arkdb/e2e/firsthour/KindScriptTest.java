package dev.arkdb.e2e.firsthour;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.e2e.process.Cli;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs e2e/run --kind with programs that only note their calls, since CI has no container engine.
 */
class KindScriptTest {
  @TempDir Path directory;

  @Test
  void everyMissingNeedIsNamedBeforeTheBuild() {
    Cli.Result result = runWith("mvn kubectl");

    assertThat(result.failed(1))
        .contains("JDK 17", "kind:", "helm:", "Docker")
        .doesNotContain("kubectl");
    assertThat(directory.resolve("calls")).doesNotExist();
  }

  @Test
  void theClusterIsMadeUsedAndDeleted() throws IOException {
    runWith("mvn kubectl helm kind docker javac").ok();

    assertThat(Files.readAllLines(directory.resolve("calls")))
        .extracting(call -> call.replaceAll("(?s) -.*", ""))
        .containsExactly(
            "javac",
            "docker info",
            "mvn",
            "kind create cluster",
            "kind load image-archive",
            "mvn",
            "kind delete cluster");
  }

  private Cli.Result runWith(String programs) {
    return new Cli(directory, "unused:1")
        .with("ROOT", Cli.ROOT.toString())
        .with("PROGRAMS", programs)
        .shell(
            """
            mkdir bin e2e
            cp "$ROOT/e2e/run" e2e
            for real in dirname mktemp rm sed; do ln -s "$(command -v $real)" bin; done
            for fake in $PROGRAMS; do
              printf '#!/bin/sh\\necho "%s $*" >> "$CALLS"\\necho javac 17.0.1\\n' $fake > bin/$fake
              chmod +x bin/$fake
            done
            CALLS=$PWD/calls JAVA_HOME= PATH=$PWD/bin e2e/run --all --kind
            """);
  }
}
