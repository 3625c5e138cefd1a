package dev.arkdb.crds;

import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.apiextensions.v1.JSONSchemaProps;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class CrdTest {
  private static final Path FILE =
      Path.of(System.getProperty("ark.root"), "charts/ark-operator/files/arkreplicasets.yaml");

  /** Fields that hold Kubernetes' own types, which its reference describes. */
  private static final Set<String> BORROWED =
      Set.of(
          "resources",
          "tolerations",
          "affinity",
          "securityContext",
          "imagePullSecrets",
          "clients",
          "env",
          "volumes",
          "volumeMounts",
          "sidecars",
          "conditions");

  @Test
  void theFileMatchesTheJavaTypes() throws IOException {
    String generated =
        "# Generated from the Java types by: mvn -pl crds test -Dcrd.update\n"
            + new KubernetesSerialization()
                .asYaml(CrdGenerator.generate())
                .replaceFirst("^---\n", "")
            + new KubernetesSerialization().asYaml(CrdGenerator.ofUsers());
    if (Boolean.getBoolean("crd.update")) {
      Files.writeString(FILE, generated);
    }
    assertThat(FILE).as("Run: mvn -pl crds test -Dcrd.update").hasContent(generated);
  }

  @Test
  void everyFieldIsDescribed() {
    for (var crd : List.of(CrdGenerator.generate(), CrdGenerator.ofUsers())) {
      assertDescribed("", crd.getSpec().getVersions().get(0).getSchema().getOpenAPIV3Schema());
    }
  }

  private static void assertDescribed(String name, JSONSchemaProps schema) {
    assertThat(schema.getDescription()).as(name).isNotBlank();
    if (!BORROWED.contains(name)) {
      JSONSchemaProps object = schema.getItems() == null ? schema : schema.getItems().getSchema();
      object.getProperties().forEach(CrdTest::assertDescribed);
    }
  }
}
