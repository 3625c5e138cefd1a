package dev.arkdb.crds;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import java.util.Map;

/** What every object of a set carries. */
public record InheritedMetadata(
    @JsonPropertyDescription("Labels. Those of the operator and of spec.pod win over these.")
        Map<String, String> labels,
    @JsonPropertyDescription("Annotations. Those of spec.pod and spec.service win over these.")
        Map<String, String> annotations) {
  static final InheritedMetadata NONE = new InheritedMetadata(Map.of(), Map.of());

  public InheritedMetadata {
    labels = requireNonNullElse(labels, Map.of());
    annotations = requireNonNullElse(annotations, Map.of());
  }
}
