package dev.arkdb.operator.resources;

import dev.arkdb.crds.NetworkPolicyOptions;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServiceBuilder;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicyBuilder;

/** The Services and the NetworkPolicy of a set. */
public final class Networking {
  private Networking() {}

  /** For applications: any ready member will do. */
  public static Service service(Blueprint blueprint) {
    return new ServiceBuilder()
        .withMetadata(blueprint.metadata(blueprint.names().set()))
        .withNewSpec()
        .withSelector(blueprint.names().memberLabels())
        .addNewPort()
        .withName("ark")
        .withPort(Names.PORT)
        .withAppProtocol("tcp")
        .endPort()
        .endSpec()
        .build();
  }

  /** For members, which must find each other before any of them can be ready. */
  public static Service headlessService(Blueprint blueprint) {
    return service(blueprint)
        .edit()
        .withMetadata(blueprint.metadata(blueprint.names().headlessService()))
        .editSpec()
        .withClusterIP("None")
        .withPublishNotReadyAddresses(true)
        .endSpec()
        .build();
  }

  public static NetworkPolicy policy(
      Blueprint blueprint, NetworkPolicyOptions options, String operatorNamespace) {
    Names names = blueprint.names();
    return new NetworkPolicyBuilder()
        .withMetadata(blueprint.metadata(names.set()))
        .withNewSpec()
        .withNewPodSelector()
        .withMatchLabels(names.memberLabels())
        .endPodSelector()
        .withPolicyTypes("Ingress")
        .addNewIngress()
        .addNewPort()
        .withNewPort(Names.PORT)
        .endPort()
        .addNewFrom()
        .withNewPodSelector()
        .withMatchLabels(names.labels())
        .endPodSelector()
        .endFrom()
        .addNewFrom()
        .withNewPodSelector()
        .addToMatchLabels("app.kubernetes.io/name", Names.OPERATOR)
        .endPodSelector()
        .withNewNamespaceSelector()
        .addToMatchLabels("kubernetes.io/metadata.name", operatorNamespace)
        .endNamespaceSelector()
        .endFrom()
        .addAllToFrom(options.clients())
        .endIngress()
        .addNewIngress()
        .addNewPort()
        .withNewPort(Names.HTTP_PORT)
        .endPort()
        .endIngress()
        .endSpec()
        .build();
  }
}
