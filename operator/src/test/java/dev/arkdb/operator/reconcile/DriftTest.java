package dev.arkdb.operator.reconcile;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DriftTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {a: 1, added: 2} | {a: 1} | true
          {memory: 1Gi, cpu: 500m} | {memory: 1024Mi, cpu: "0.5"} | true
          {} | {flag: false, text: "", group: {}} | true
          {a: 2} | {a: 1} | false
          {} | {a: {b: 1}} | false
          {list: [1, 2]} | {list: [1]} | false
          {image: "ark:2"} | {image: "ark:1"} | false
          {revision: "1e5"} | {revision: "abc"} | false
          """)
  void onlyARealChangeCounts(String actual, String wanted, boolean covers) {
    var yaml = new KubernetesSerialization();
    assertThat(
            Drift.covers(
                yaml.unmarshal("---\n" + actual, JsonNode.class),
                yaml.unmarshal("---\n" + wanted, JsonNode.class)))
        .isEqualTo(covers);
  }

  @Test
  void aLabelThatLooksLikeAVastQuantityIsText() {
    assertThat(Drift.covers(TextNode.valueOf("1e999999999"), TextNode.valueOf("10e999999998")))
        .isFalse();
  }
}
