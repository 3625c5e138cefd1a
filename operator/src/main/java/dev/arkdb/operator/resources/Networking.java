package dev.arkdb.operator.resources;

import dev.arkdb.crds.NetworkPolicyOptions;
import dev.arkdb.crds.ServiceOptions;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServiceBuilder;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicyBuilder;
import java.util.Map;

/** The Services and the NetworkPolicy of a set. */
public final class Networking {
  private Networking() {}

  /** For applications: any ready member will do. */
  public static Service service(Blueprint blueprint) {
    ServiceOptions options = blueprint.spec().service();
    return overMembers(blueprint)
        .withMetadata(
            blueprint
                .inheritance()
                .withAnnotations(options.annotations())
                .addedTo(blueprint.metadata(blueprint.names().set())))
        .editSpec()
        .withType(options.type() == null ? null : options.type().name())
        .withLoadBalancerSourceRanges(options.loadBalancerSourceRanges())
        .endSpec()
        .build();
  }

  /** For members, which must find each other before any of them can be ready. */
  public static Service headlessService(Blueprint blueprint) {
    return overMembers(blueprint)
        .withMetadata(blueprint.metadata(blueprint.names().headlessService()))
        .editSpec()
        .withClusterIP("None")
        .withPublishNotReadyAddresses(true)
        .endSpec()
        .build();
  }

  private static ServiceBuilder overMembers(Blueprint blueprint) {
    return new ServiceBuilder()
        .withNewSpec()
        .withSelector(blueprint.names().memberLabels())
        .addNewPort()
        .withName("ark")
        .withPort(Names.PORT)
        .withAppProtocol("tcp")
        .endPort()
        .endSpec();
  }

  public static NetworkPolicy policy(
      Blueprint blueprint, NetworkPolicyOptions options, String operatorNamespace) {
    Names names = blueprint.names();
    return new NetworkPolicyBuilder()
        .withMetadata(blueprint.metadata(names.set()))
        .withNewSpec()
        .withPodSelector(Pods.selecting(names.memberLabels()))
        .withPolicyTypes("Ingress")
        .addNewIngress()
        .addNewPort()
        .withNewPort(Names.PORT)
        .endPort()
        .addNewFrom()
        .withPodSelector(Pods.selecting(names.labels()))
        .endFrom()
        .addNewFrom()
        .withPodSelector(Pods.selecting(Map.of("app.kubernetes.io/name", Names.OPERATOR)))
        .withNamespaceSelector(
            Pods.selecting(Map.of("kubernetes.io/metadata.name", operatorNamespace)))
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
