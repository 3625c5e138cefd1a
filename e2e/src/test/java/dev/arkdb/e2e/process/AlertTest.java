package dev.arkdb.e2e.process;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.arkdb.testkit.Ports;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The chart's alerts, in a real Prometheus that scrapes real members. */
@Tag("release")
class AlertTest {
  @RegisterExtension final LocalSet set = new LocalSet();
  private final int port = Ports.free(1);

  private JsonNode ask(String path) throws IOException {
    try (InputStream answer =
        URI.create("http://127.0.0.1:" + port + "/api/v1/" + path).toURL().openStream()) {
      return new ObjectMapper().readTree(answer).path("data");
    }
  }

  private List<String> outages() throws IOException {
    return ask("alerts")
        .path("alerts")
        .valueStream()
        .filter(alert -> alert.at("/labels/alertname").asText().equals("ArkNoPrimary"))
        .map(
            alert ->
                alert.path("state").asText() + ": " + alert.at("/annotations/summary").asText())
        .toList();
  }

  @Test
  void theOutageAlertFiresWhenEveryMemberIsDown() throws IOException {
    List<MemberProcess> members = set.found("a", "b", "c");
    String targets =
        members.stream()
            .map(
                member ->
                    "{targets: ['127.0.0.1:%d'], labels: {namespace: shop, set: orders, pod: %s}}"
                        .formatted(member.port() + 1, member.name()))
            .collect(joining(", "));
    Files.writeString(
        set.scratch().resolve("prometheus.yaml"),
        """
        global: {scrape_interval: 1s, evaluation_interval: 1s}
        rule_files: ['%s']
        scrape_configs: [{job_name: ark, static_configs: [%s]}]
        """
            .formatted(Cli.ROOT.resolve("charts/ark-operator/files/alerts.yaml"), targets));
    assertThat(set.cli().shell("command -v prometheus").exitCode())
        .as("Install the package prometheus")
        .isZero();

    try (Cli.Running unused =
        set.cli()
            .startShell(
                "exec prometheus --config.file=prometheus.yaml --storage.tsdb.path=tsdb"
                    + " --web.listen-address=127.0.0.1:"
                    + port)) {
      LocalSet.eventually("a scrape of each member")
          .ignoreExceptionsInstanceOf(IOException.class)
          .until(() -> ask("query?query=ark_term").path("result").size() == 3);
      LocalSet.eventually("no alert").until(this::outages, List::isEmpty);

      LocalSet.killAll(members);
      LocalSet.eventually("the alert")
          .untilAsserted(
              () ->
                  assertThat(outages())
                      .containsExactly("firing: shop/orders has no primary, and takes no writes."));

      members.forEach(MemberProcess::start);
      LocalSet.eventually("its end").until(this::outages, List::isEmpty);
    }
  }
}
