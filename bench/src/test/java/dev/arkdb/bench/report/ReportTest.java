package dev.arkdb.bench.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.arkdb.bench.systems.Contender;
import java.io.ByteArrayInputStream;
import java.util.List;
import java.util.Map;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;

class ReportTest {
  private final Results results = new Results();

  private void measured(Measure measure, Contender system, double... values) {
    for (double value : values) {
      results.compare(Results.PLAIN, system, Map.of(measure, value));
    }
  }

  private JsonObject json(String name) {
    return JsonParser.parseString(Json.of(results)).getAsJsonObject().getAsJsonObject(name);
  }

  @Test
  void throughputIsComparedWithTheFasterPeer() {
    measured(Measure.WRITES_1000, Contender.ARK, 30_000, 10_000, 20_000);
    measured(Measure.WRITES_1000, Contender.ETCD, 1_000);
    measured(Measure.WRITES_1000, Contender.ZOOKEEPER, 4_000, 6_000);

    assertThat(json("advantage").get("writes1000").getAsDouble()).isEqualTo(4);
    assertThat(Markdown.of(results))
        .contains("20,000 (10,000–30,000)", "4.00× (1.67–7.50) | 3×, met");
  }

  @Test
  void aLongerPauseThanTheQuickerPeersIsALoss() {
    measured(Measure.HANDOVER_GAP, Contender.ARK, 60);
    measured(Measure.HANDOVER_GAP, Contender.ETCD, 30);
    measured(Measure.HANDOVER_GAP, Contender.ZOOKEEPER, 600);

    assertThat(json("advantage").get("handoverGap").getAsDouble()).isEqualTo(0.5);
    assertThat(Markdown.of(results)).contains("missed");
  }

  @Test
  void readsAreComparedWithEtcdAlone() {
    measured(Measure.READS, Contender.ARK, 60);
    measured(Measure.READS, Contender.ZOOKEEPER, 600);
    assertThat(json("advantage").keySet()).isEmpty();

    measured(Measure.READS, Contender.ETCD, 30);
    assertThat(json("advantage").get("reads").getAsDouble()).isEqualTo(2);
  }

  @Test
  void theChartIsWellFormedAndItsBarsAreToScale() throws Exception {
    measured(Measure.TAIL, Contender.ARK, 5);
    measured(Measure.TAIL, Contender.ETCD, 10);

    var bars =
        DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(new ByteArrayInputStream(Chart.of(results).getBytes(UTF_8)))
            .getElementsByTagName("rect");

    assertThat(List.of(bars.item(1), bars.item(2)))
        .extracting(bar -> bar.getAttributes().getNamedItem("width").getNodeValue())
        .containsExactly("135.0", "270.0");
  }
}
