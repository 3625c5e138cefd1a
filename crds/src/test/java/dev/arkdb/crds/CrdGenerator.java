package dev.arkdb.crds;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.arkdb.crds.user.ArkUser;
import io.fabric8.crdv2.generator.CustomResourceInfo;
import io.fabric8.crdv2.generator.ResolvingContext;
import io.fabric8.crdv2.generator.v1.CustomResourceHandler;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.apiextensions.v1.CustomResourceColumnDefinition;
import io.fabric8.kubernetes.api.model.apiextensions.v1.CustomResourceColumnDefinitionBuilder;
import io.fabric8.kubernetes.api.model.apiextensions.v1.CustomResourceDefinition;
import io.fabric8.kubernetes.api.model.apiextensions.v1.CustomResourceDefinitionVersion;
import io.fabric8.kubernetes.api.model.apiextensions.v1.JSONSchemaProps;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Makes the CRD from the Java types, and adds what their annotations cannot say. */
final class CrdGenerator {
  private static final Set<String> QUANTITIES =
      Set.of("limits", "requests", "sizeLimit", "divisor");

  private CrdGenerator() {}

  private static CustomResourceDefinition of(Class<? extends HasMetadata> kind) {
    var handler = new CustomResourceHandler();
    handler.handle(
        CustomResourceInfo.fromClass(kind), ResolvingContext.defaultResolvingContext(false));
    var crd = (CustomResourceDefinition) handler.finish().findFirst().orElseThrow().getKey();
    // Deleting a CRD deletes every set with it.
    crd.getMetadata()
        .setAnnotations(
            new TreeMap<>(
                Map.of(
                    "helm.sh/resource-policy",
                    "keep",
                    "argocd.argoproj.io/sync-options",
                    "Delete=false,Prune=false")));
    return crd;
  }

  static CustomResourceDefinition ofUsers() {
    CustomResourceDefinition crd = of(ArkUser.class);
    CustomResourceDefinitionVersion version = crd.getSpec().getVersions().get(0);
    String ready = ".status.conditions[?(@.type==\"Ready\")]";
    version.setAdditionalPrinterColumns(
        List.of(
            column("Set", "string", ".spec.set", 0),
            column("Ready", "string", ready + ".status", 0),
            column("Secret", "string", ".status.secretName", 0),
            column("Age", "date", ".metadata.creationTimestamp", 0),
            column("Message", "string", ready + ".message", 1)));
    JSONSchemaProps root = version.getSchema().getOpenAPIV3Schema();
    root.setDescription(
        "A user of an ArkReplicaSet, with its rights and a Secret to connect with.");
    root.setRequired(List.of("spec"));
    dropRepeatedRules(root);
    field(root, "spec").setDescription("The user that is wanted.");
    field(root, "status").setDescription("The user as the operator last saw it.");
    field(root, "status").setDefault(JsonNodeFactory.instance.objectNode());
    return crd;
  }

  static CustomResourceDefinition generate() {
    CustomResourceDefinition crd = of(ArkReplicaSet.class);
    CustomResourceDefinitionVersion version = crd.getSpec().getVersions().get(0);
    // The generator would sort columns by their paths.
    version.setAdditionalPrinterColumns(
        List.of(
            column("Members", "integer", ".spec.members", 0),
            column("Ready", "integer", ".status.readyMembers", 0),
            column("Primary", "string", ".status.primary", 0),
            column("Term", "integer", ".status.term", 0),
            column("Status", "string", ".status.phase", 0),
            column("Age", "date", ".metadata.creationTimestamp", 0),
            column("Message", "string", ".status.conditions[?(@.type==\"Ready\")].message", 1)));
    refine(version.getSchema().getOpenAPIV3Schema());
    return crd;
  }

  private static void refine(JSONSchemaProps root) {
    root.setDescription("A replica set of Ark, the replicated key-value store.");
    dropRepeatedRules(root);
    boundQuantities("", root);
    keyed(field(root, "spec", "zones"), "name");
    keyed(field(root, "spec", "writeConcerns"), "name");
    // Without these, the defaults and rules inside an absent group would not apply.
    for (JSONSchemaProps group :
        List.of(
            field(root, "spec", "storage"), field(root, "spec", "tls"), field(root, "status"))) {
      group.setDefault(JsonNodeFactory.instance.objectNode());
    }
    // The API server refuses rules over text of unbounded length as too costly.
    field(root, "spec", "storage", "size").setMaxLength(32L);
    field(root, "spec", "oplogSize").setMaxLength(32L);
  }

  private static void boundQuantities(String name, JSONSchemaProps schema) {
    if (Boolean.TRUE.equals(schema.getXKubernetesIntOrString()) && QUANTITIES.contains(name)) {
      schema.setPattern(Sizes.PATTERN);
    }
    schema.getProperties().forEach(CrdGenerator::boundQuantities);
    if (schema.getItems() != null) {
      boundQuantities(name, schema.getItems().getSchema());
    }
    if (schema.getAdditionalProperties() != null
        && schema.getAdditionalProperties().getSchema() != null) {
      boundQuantities(name, schema.getAdditionalProperties().getSchema());
    }
  }

  /** The generator sees a record's annotations twice, on the field and on the accessor. */
  private static void dropRepeatedRules(JSONSchemaProps schema) {
    schema.setXKubernetesValidations(
        schema.getXKubernetesValidations().stream().distinct().toList());
    schema.getProperties().values().forEach(CrdGenerator::dropRepeatedRules);
    if (schema.getItems() != null) {
      dropRepeatedRules(schema.getItems().getSchema());
    }
  }

  private static JSONSchemaProps field(JSONSchemaProps root, String... path) {
    JSONSchemaProps schema = root;
    for (String name : path) {
      schema = schema.getProperties().get(name);
    }
    return schema;
  }

  private static void keyed(JSONSchemaProps list, String key) {
    list.setXKubernetesListType("map");
    list.setXKubernetesListMapKeys(List.of(key));
  }

  private static CustomResourceColumnDefinition column(
      String name, String type, String path, int priority) {
    return new CustomResourceColumnDefinitionBuilder()
        .withName(name)
        .withType(type)
        .withJsonPath(path)
        // The API server drops a 0, and Argo CD would then show a difference for ever.
        .withPriority(priority == 0 ? null : priority)
        .build();
  }
}
