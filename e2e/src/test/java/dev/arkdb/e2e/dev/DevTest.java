package dev.arkdb.e2e.dev;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.arkdb.e2e.process.Cli;
import dev.arkdb.testkit.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DevTest {
  @TempDir Path directory;
  private final String port = Integer.toString(Ports.free(8));
  private Cli cli;

  @BeforeEach
  void prepare() {
    cli =
        new Cli(directory, "127.0.0.1:" + port)
            .with("ARK_JAVA_OPTS", "-Xmx256m -XX:TieredStopAtLevel=1");
  }

  private void write(String spec) throws IOException {
    Files.writeString(
        directory.resolve("set.yaml"),
        "{apiVersion: arkdb.dev/v1alpha1, kind: ArkReplicaSet, metadata: {name: s}, spec: {"
            + spec
            + "}}");
  }

  private static void stop(Cli.Running dev) throws IOException, InterruptedException {
    List<ProcessHandle> members = dev.process().descendants().toList();
    dev.process().destroy();
    dev.finish();
    assertThat(members).isNotEmpty().noneMatch(ProcessHandle::isAlive);
  }

  @Test
  void runsThreeMembersAndResumesThem() throws IOException, InterruptedException {
    try (Cli.Running dev = cli.start("dev", "--port", port)) {
      DevOutput.awaitHealthy(dev, 3);
      cli.run("put", "colours", "sky", "blue", "--timeout=30s").ok();
      assertThat(cli.run("dev", "--port", port).failed(1)).contains("Another \"ark dev\"");
      assertThat(cli.run("dev", "--port", port, "--dir", "other").failed(1))
          .contains("The port " + port);
      stop(dev);
    }
    try (Cli.Running dev = cli.start("dev")) {
      DevOutput.awaitHealthy(dev, 3);
      assertThat(cli.run("get", "colours", "sky", "--timeout=30s").ok()).isEqualTo("blue");
    }
  }

  @Test
  @Tag("slow")
  void followsEditsAndReadmitsAWipedMember() throws IOException {
    write("members: 1");
    try (Cli.Running dev = cli.start("dev", "set.yaml", "--port", port)) {
      DevOutput.awaitHealthy(dev, 1);
      cli.run("put", "colours", "sky", "blue", "--timeout=30s").ok();
      write("membres: 3");
      DevOutput.awaitText(dev, "Did you mean \"members\"? The set goes on as it was.");
      write("members: 3");
      DevOutput.awaitHealthy(dev, 3);

      Matcher first = Pattern.compile("Started s-0 .*process (\\d+)").matcher(dev.out());
      assertThat(first.find()).isTrue();
      Files.move(directory.resolve("ark-dev/s-0"), directory.resolve("lost"));
      ProcessHandle.of(Long.parseLong(first.group(1))).orElseThrow().destroyForcibly();
      DevOutput.awaitText(dev, "Admitting s-0 again as a newcomer, since its data is gone.");
      DevOutput.awaitHealthy(dev, 3);

      write("members: 2, zones: [{name: a}], electionTimeout: 2s");
      DevOutput.awaitHealthy(dev, 2);
      await()
          .atMost(Duration.ofMinutes(1))
          .untilAsserted(() -> assertThat(dev.process().children()).hasSize(2));
      assertThat(
              cli.run(
                      "get",
                      "colours",
                      "sky",
                      "--timeout=30s",
                      "--endpoints=127.0.0.1:" + (Integer.parseInt(port) + 3))
                  .ok())
          .isEqualTo("blue");
    }
  }
}
