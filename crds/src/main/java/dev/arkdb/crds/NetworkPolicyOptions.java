package dev.arkdb.crds;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicyPeer;
import java.util.List;

/** Who may reach the database port. */
public record NetworkPolicyOptions(
    @JsonPropertyDescription("The applications, as in the from of a NetworkPolicy.")
        List<NetworkPolicyPeer> clients) {
  public NetworkPolicyOptions {
    clients = requireNonNullElse(clients, List.of());
  }
}
