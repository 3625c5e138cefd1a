package dev.arkdb.e2e.kubernetes;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.arkdb.operator.resources.Names;
import java.util.List;

/** Copies the Secrets and volumes of a running set into another namespace. */
record Snapshots(TestSet original, Sandbox target) {
  private static final String LOADER =
      """
      apiVersion: v1
      kind: Pod
      metadata: {name: %s}
      spec:
        nodeSelector: {kubernetes.io/hostname: %s}
        terminationGracePeriodSeconds: 0
        securityContext: {fsGroup: 65532}
        containers:
          - name: loader
            image: "%s"
            command: [sleep, '600']
            volumeMounts: [{name: data, mountPath: /data}]
            securityContext: {runAsNonRoot: true, allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}, seccompProfile: {type: RuntimeDefault}}
        volumes: [{name: data, persistentVolumeClaim: {claimName: data-%s}}]
      """;

  void copyAll() {
    String selector = Names.SET + "=" + original.name();
    for (JsonNode object : original.sandbox().get("secrets,pvc", "-l", selector).path("items")) {
      ObjectNode copy = ((ObjectNode) object).without("status");
      ((ObjectNode) copy.path("metadata")).retain("name", "labels");
      if (copy.path("spec") instanceof ObjectNode claim) {
        claim.remove("volumeName");
      }
      target.apply(copy.toString());
    }
    original.pods().keySet().forEach(this::copyVolume);
  }

  /**
   * Unlike a snapshot, files read from a running member may be torn, so one that is whole is kept.
   */
  private void copyVolume(String member) {
    String loader = "loader-" + member;
    target.apply(LOADER.formatted(loader, original.nodeOf(member), Cluster.image(), member));
    target.kubectl("wait", "--for=condition=Ready", "--timeout=2m", "pod/" + loader);
    String script =
        ("kubectl exec -n %s %s -- tar -c -C /data ark | kubectl exec -i -n %s %s -- sh -ec 'tar -x"
                + " -C /data; ark verify --dir /data/ark'")
            .formatted(original.sandbox().namespace, member, target.namespace, loader);
    Sandbox.eventually(() -> Cluster.run("", List.of("bash", "-c", script)).ok());
    target.kubectl("delete", "pod", loader);
  }
}
