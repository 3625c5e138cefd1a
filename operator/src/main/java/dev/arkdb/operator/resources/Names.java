package dev.arkdb.operator.resources;

import static java.util.stream.Collectors.joining;

import dev.arkdb.client.Tls;
import dev.arkdb.crds.ArkReplicaSet;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The names and labels of a set's objects. Running sets depend on them, so they can never change.
 */
public record Names(String namespace, String set) {
  public static final int PORT = 7400;
  public static final int HTTP_PORT = 7480;
  public static final String MANAGED_BY = "app.kubernetes.io/managed-by";
  public static final String OPERATOR = "ark-operator";
  public static final String SET = "arkdb.dev/set";
  public static final String USER = "arkdb.dev/user";
  public static final String COMPONENT = "app.kubernetes.io/component";
  public static final String MEMBER = "member";
  public static final String BACKUP = "backup";
  public static final String GROUP = "arkdb.dev/group";
  public static final String ZONE = "arkdb.dev/zone";
  public static final String REVISION = "arkdb.dev/revision";

  /** What "kubectl rollout restart" writes into a StatefulSet's template. */
  public static final String RESTARTED = "kubectl.kubernetes.io/restartedAt";

  public static final String CONTAINER = "ark";
  public static final String VOLUME = "data";

  public static Names of(ArkReplicaSet resource) {
    return new Names(resource.getMetadata().getNamespace(), resource.getMetadata().getName());
  }

  public SortedMap<String, String> labels() {
    return new TreeMap<>(Map.of(MANAGED_BY, OPERATOR, SET, set));
  }

  public SortedMap<String, String> memberLabels() {
    SortedMap<String, String> labels = labels();
    labels.put(COMPONENT, MEMBER);
    return labels;
  }

  public String selector() {
    return memberLabels().entrySet().stream()
        .map(label -> label.getKey() + "=" + label.getValue())
        .collect(joining(","));
  }

  public String headlessService() {
    return set + "-members";
  }

  /** Without the cluster's domain, which a pod's search path supplies. */
  public String addressOf(String member) {
    return member + "." + headlessService() + "." + namespace + ".svc:" + PORT;
  }

  public String endpoint() {
    return set + "." + namespace + ".svc:" + PORT;
  }

  public String backups() {
    return set + "-backup";
  }

  public static String claimOf(String member) {
    return VOLUME + "-" + member;
  }

  public String orders() {
    return set + "-orders";
  }

  public String authoritySecret() {
    return set + "-ca";
  }

  public String secretFor(Tls.Role role) {
    return set + "-" + role;
  }

  /** Ark's own client ignores these, but other gRPC clients check the host's name. */
  public List<String> hostNames() {
    String service = set + "." + namespace;
    String members = "*." + headlessService() + "." + namespace + ".svc";
    return List.of(
        "localhost",
        set,
        service,
        service + ".svc",
        service + ".svc.cluster.local",
        members,
        members + ".cluster.local");
  }
}
