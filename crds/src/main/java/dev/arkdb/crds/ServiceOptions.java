package dev.arkdb.crds;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** How applications reach the set. */
public record ServiceOptions(
    @JsonPropertyDescription("As in a Service. If absent, ClusterIP.") @Nullable Type type,
    @JsonPropertyDescription("Annotations for the Service, such as those for a load balancer.")
        Map<String, String> annotations,
    @JsonPropertyDescription("As in a Service: the networks that a load balancer admits.")
        List<String> loadBalancerSourceRanges) {
  static final ServiceOptions NONE = new ServiceOptions(null, Map.of(), List.of());

  /** The kinds of Service that lead to members. */
  public enum Type {
    ClusterIP,
    NodePort,
    LoadBalancer
  }

  public ServiceOptions {
    annotations = requireNonNullElse(annotations, Map.of());
    loadBalancerSourceRanges = requireNonNullElse(loadBalancerSourceRanges, List.of());
  }
}
