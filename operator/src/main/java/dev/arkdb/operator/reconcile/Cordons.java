package dev.arkdb.operator.reconcile;

import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.informers.ResourceEventHandler;
import io.fabric8.kubernetes.client.informers.SharedIndexInformer;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Knows which nodes are cordoned. It watches those alone, so a large cluster costs nothing. */
public final class Cordons implements ResourceEventHandler<Node> {
  private final Set<String> cordoned = ConcurrentHashMap.newKeySet();
  private final Runnable onChange;

  Cordons(Runnable onChange) {
    this.onChange = onChange;
  }

  /** Returns once the nodes have been listed. */
  public SharedIndexInformer<Node> watch(KubernetesClient client) {
    SharedIndexInformer<Node> informer =
        client.nodes().withField("spec.unschedulable", "true").inform(this);
    informer.getStore().list().forEach(this::onAdd);
    return informer;
  }

  boolean contains(String node) {
    return cordoned.contains(node);
  }

  @Override
  public void onAdd(Node node) {
    if (cordoned.add(node.getMetadata().getName())) {
      onChange.run();
    }
  }

  @Override
  public void onUpdate(Node before, Node after) {}

  @Override
  public void onDelete(Node node, boolean finalStateUnknown) {
    cordoned.remove(node.getMetadata().getName());
    onChange.run();
  }
}
