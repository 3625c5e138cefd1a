package dev.arkdb.crds;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** released-schema.json is what users may rely on. A release adds to it; nothing else edits it. */
class CompatibilityTest {
  private static final ObjectMapper JSON = new ObjectMapper();

  private final JsonNode current =
      JSON.valueToTree(
          CrdGenerator.generate().getSpec().getVersions().get(0).getSchema().getOpenAPIV3Schema());

  private List<String> breakingChanges() throws IOException {
    try (InputStream released =
        CompatibilityTest.class.getResourceAsStream("/released-schema.json")) {
      return BreakingChanges.between("", JSON.readTree(released), current);
    }
  }

  @Test
  void whatWasReleasedStillHolds() throws IOException {
    assertThat(breakingChanges()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          /properties/members | {"type": "string"} | .spec.members has another type
          /properties/members | {"maximum": 9} | .spec.members has a lower maximum
          /properties/members | {"minimum": 3} | .spec.members has a higher minimum
          /properties/chaining | {"default": false} | .spec.chaining has another default
          /properties/image | {"pattern": "^a"} | .spec.image has another pattern
          /properties/image | {"x-kubernetes-validations": [{"rule": "false"}]} | .spec.image has a new rule
          /properties/storage/properties/whenDeleted | {"enum": ["Retain"]} | .spec.storage.whenDeleted allows fewer values
          /properties/zones/items | {"required": ["name", "priority"]} | .spec.zones[] requires more
          /properties/restore | {"properties": {}} | .spec.restore.path is gone
          """)
  void aBreakingChangeIsFound(String where, String change, String finding) throws IOException {
    ((ObjectNode) current.at("/properties/spec" + where))
        .setAll((ObjectNode) JSON.readTree(change));
    assertThat(breakingChanges()).contains(finding);
  }
}
