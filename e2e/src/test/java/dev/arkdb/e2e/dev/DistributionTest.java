package dev.arkdb.e2e.dev;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.e2e.process.Cli;
import dev.arkdb.testkit.Ports;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("release")
class DistributionTest {
  @TempDir Path directory;

  @Test
  void aCloneRunsAndSoDoesItsArchiveOnceTheCloneIsGone() {
    runsDev("git clone --quiet \"file://$SOURCE\" 'a clone'; cd 'a clone'; exec ./ark");
    new Cli(directory, "unused:1")
        .shell(
            """
            (cd 'a clone' && mvn -B -q -Dquick -Dmaven.test.skip -Prelease -pl cli -am package)
            mkdir 'else where'
            tar -C 'else where' --strip-components=1 -xzf 'a clone'/cli/target/ark-*.tar.gz
            rm -rf 'a clone'
            'else where/bin/kubectl-ark' --help
            """)
        .ok();
    runsDev("ln -s 'else where/bin/ark' link; exec ./link");
  }

  private void runsDev(String launch) {
    int port = Ports.free(3);
    Cli cli = new Cli(directory, "127.0.0.1:" + port).with("SOURCE", Cli.ROOT.toString());
    try (Cli.Running dev = cli.startShell(launch + " dev --port " + port)) {
      DevOutput.awaitHealthy(dev, 3);
      assertThat(cli.run("incr", "visits", "home", "--timeout=30s").ok()).isEqualTo("1");
    }
  }
}
