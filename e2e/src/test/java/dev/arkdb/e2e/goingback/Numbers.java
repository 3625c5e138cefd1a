package dev.arkdb.e2e.goingback;

import static org.assertj.core.api.Assertions.assertThat;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Lock;
import dev.arkdb.client.Version;
import dev.arkdb.e2e.process.Cli;
import java.time.Duration;
import java.util.List;

/** One of each kind of number that a set gives out, and that must never come again. */
record Numbers(Version version, long revision, long token) {
  static final String HISTORY = "config";

  /** The collection must have history. */
  static Numbers drawFrom(ArkClient client, String value) {
    ArkCollection config = client.collection(HISTORY);
    Version version = config.put("k", value);
    try (Lock lock = client.lock("job", Duration.ofSeconds(30))) {
      return new Numbers(version, config.get("k").orElseThrow().revision(), lock.token());
    }
  }

  /** Checks that these are all higher, and that a client which holds the others gets errors. */
  void assertPast(Numbers lost, Cli cli) {
    assertThat(version.term()).isGreaterThan(lost.version.term());
    assertThat(revision).isGreaterThan(lost.revision + 1_000).isLessThan(1L << 53);
    assertThat(token).isGreaterThan(lost.token + 1_000).isLessThan(1L << 53);
    assertThat(cli.shell("ark put config k x --if-version " + lost.version).failed(1))
        .contains(version.toString());
    assertThat(cli.shell("ark watch config --limit 1 --after " + lost.version).failed(1))
        .contains("restore");
    for (String command : List.of("get config k", "watch config --limit 1")) {
      assertThat(cli.shell("ark " + command + " --revision " + lost.revision).failed(1))
          .contains("restore");
    }
  }
}
