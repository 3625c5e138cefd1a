package dev.arkdb.operator.members;

import dev.arkdb.client.transport.Address;
import dev.arkdb.operator.diagnosis.PodStates;
import dev.arkdb.operator.resources.Names;
import io.fabric8.kubernetes.api.model.Pod;
import java.util.Optional;

/**
 * One run of one member.
 *
 * @param run differs after a restart, so that what an earlier process said is not believed
 */
public record Target(String name, String run, Address address) {
  /** Empty unless the pod's member is running. */
  public static Optional<Target> of(Pod pod) {
    return PodStates.ark(pod)
        .filter(
            container ->
                !pod.isMarkedForDeletion()
                    && container.getState().getRunning() != null
                    && pod.getStatus().getPodIP() != null)
        .map(
            container ->
                new Target(
                    pod.getMetadata().getName(),
                    pod.getMetadata().getUid() + "/" + container.getRestartCount(),
                    new Address(pod.getStatus().getPodIP(), Names.PORT)));
  }
}
