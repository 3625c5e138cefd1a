package dev.arkdb.e2e.process;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.arkdb.client.ArkCollection;
import dev.arkdb.client.Condition;
import dev.arkdb.testkit.Ports;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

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

  /** With Grafana's variables as they are when everything is chosen. */
  private void assertThatEveryPanelShowsSomething() throws IOException {
    Path file = Cli.ROOT.resolve("charts/ark-operator/files/dashboard.json");
    List<String> queries = new ObjectMapper().readTree(file.toFile()).findValuesAsText("expr");
    assertThat(queries).hasSizeGreaterThan(20);
    ArkCollection data = set.client().collection("c");
    for (String query : queries) {
      String plain =
          query.replace("$__rate_interval", "5s").replaceAll("\\$(job|namespace|set)", ".*");
      LocalSet.eventually(plain)
          .until(
              () -> {
                data.put("k", "v");
                assertThatThrownBy(() -> data.put("k", "v", Condition.ABSENT))
                    .hasMessageContaining("condition");
                return ask("query?query=" + URLEncoder.encode(plain, UTF_8))
                    .path("result")
                    .valueStream()
                    .anyMatch(series -> !series.at("/value/1").asText().equals("NaN"));
              });
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {"namespace: shop, set: orders, pod: %s | shop/orders", "unused: %s | ark"})
  void theDashboardWorksAndTheOutageAlertFiresWithKubernetesLabelsAndWithout(
      String labels, String name) throws IOException {
    List<MemberProcess> members = set.found("a", "b", "c");
    String targets =
        members.stream()
            .map(
                member ->
                    "{targets: ['127.0.0.1:%d'], labels: {%s}}"
                        .formatted(member.port() + 1, labels.formatted(member.name())))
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

      assertThatEveryPanelShowsSomething();
      LocalSet.killAll(members);
      LocalSet.eventually("the alert")
          .untilAsserted(
              () ->
                  assertThat(outages())
                      .containsExactly(
                          "firing: " + name + " has no primary, and takes no writes."));

      members.forEach(MemberProcess::start);
      LocalSet.eventually("its end").until(this::outages, List::isEmpty);
    }
  }
}
