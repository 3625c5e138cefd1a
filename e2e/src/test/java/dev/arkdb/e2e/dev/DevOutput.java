package dev.arkdb.e2e.dev;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.arkdb.e2e.process.Cli;
import java.time.Duration;

/** Waits for what {@code ark dev} prints. */
final class DevOutput {
  private DevOutput() {}

  /** Waits until the latest row of the table shows this many members, all healthy. */
  static void awaitHealthy(Cli.Running dev, int members) {
    await()
        .atMost(Duration.ofMinutes(5))
        .failFast(() -> assertThat(dev.process().isAlive()).as(dev.out() + dev.err()).isTrue())
        .untilAsserted(
            () ->
                assertThat(
                        dev.out().lines().filter(line -> line.matches("\\S+ {3,}\\d+ .*")).toList())
                    .as(dev.out())
                    .isNotEmpty()
                    .last()
                    .asString()
                    .matches("\\S+ +%d +%d +\\S+ +\\d+ +Healthy".formatted(members, members)));
  }

  static void awaitText(Cli.Running dev, String text) {
    await().atMost(Duration.ofMinutes(1)).untilAsserted(() -> assertThat(dev.out()).contains(text));
  }
}
