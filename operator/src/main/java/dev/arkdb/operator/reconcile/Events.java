package dev.arkdb.operator.reconcile;

import dev.arkdb.crds.ArkReplicaSet;
import dev.arkdb.operator.resources.Names;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.EventBuilder;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Clock;
import java.time.temporal.ChronoUnit;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Publishes what happens to one set, to the log and to {@code kubectl describe}. */
record Events(KubernetesClient client, ArkReplicaSet resource, Clock clock) {
  private static final Logger LOG = LoggerFactory.getLogger(Events.class);
  private static final int LONGEST_MESSAGE = 1024;

  void normal(String reason, String message) {
    publish("Normal", reason, message);
  }

  void warning(String reason, String message) {
    publish("Warning", reason, message);
  }

  private void publish(String type, String reason, String message) {
    ObjectMeta about = resource.getMetadata();
    LOG.info(
        "{}/{}: {}: {}",
        about.getNamespace(),
        about.getName(),
        reason,
        message.replaceAll("\\p{Cntrl}", " "));
    String now = clock.instant().truncatedTo(ChronoUnit.SECONDS).toString();
    Event event =
        new EventBuilder()
            .withNewMetadata()
            .withNamespace(about.getNamespace())
            .withName(about.getName() + "." + UUID.randomUUID())
            .endMetadata()
            .withNewInvolvedObject()
            .withApiVersion(resource.getApiVersion())
            .withKind(resource.getKind())
            .withNamespace(about.getNamespace())
            .withName(about.getName())
            .withUid(about.getUid())
            .endInvolvedObject()
            .withType(type)
            .withReason(reason)
            .withMessage(message.substring(0, Math.min(message.length(), LONGEST_MESSAGE)))
            .withFirstTimestamp(now)
            .withLastTimestamp(now)
            .withCount(1)
            .withNewSource()
            .withComponent(Names.OPERATOR)
            .endSource()
            .build();
    try {
      client.resource(event).create();
    } catch (KubernetesClientException e) {
      LOG.warn("Could not publish that event: {}", e.getMessage());
    }
  }
}
