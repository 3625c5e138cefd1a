package dev.arkdb.operator.diagnosis;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads the events of one object. Some faults are recorded nowhere else. They are fetched when
 * asked for, since a watch on all events would cost the most when a cluster is in trouble.
 */
public record Complaints(KubernetesClient client, Instant now) {
  /** Controllers report many faults that pass within seconds, which would make the status flap. */
  static final Duration PATIENCE = Duration.ofSeconds(20);

  private static final Logger LOG = LoggerFactory.getLogger(Complaints.class);
  private static final Comparator<Event> BY_TIME =
      Comparator.comparing(Complaints::lastTime).thenComparing(Complaints::isWarning);

  /** The latest of the events that count, if that is a warning and has stood for a while. */
  Optional<Event> lastWord(HasMetadata object, Predicate<Event> counts) {
    return latest(object, counts)
        .filter(event -> isWarning(event) && hasStood(firstTime(event), PATIENCE));
  }

  Optional<Event> latest(HasMetadata object, Predicate<Event> counts) {
    return eventsOf(object).stream()
        .filter(event -> event.getReason() != null && event.getMessage() != null)
        .filter(counts)
        .max(BY_TIME);
  }

  /** A repair must not wait for an explanation, so a failure here only makes the status poorer. */
  private List<Event> eventsOf(HasMetadata object) {
    try {
      return client
          .v1()
          .events()
          .inNamespace(object.getMetadata().getNamespace())
          .withField("involvedObject.uid", object.getMetadata().getUid())
          .list()
          .getItems();
    } catch (KubernetesClientException e) {
      LOG.warn(
          "Could not read the events of {}: {}", object.getMetadata().getName(), e.getMessage());
      return List.of();
    }
  }

  /** Why the controller of a StatefulSet, a CronJob or a Job cannot create what it should. */
  Optional<String> refusal(HasMetadata owner, Predicate<String> messages) {
    return lastWord(
            owner,
            event -> event.getReason().endsWith("Create") && messages.test(event.getMessage()))
        .map(event -> Trouble.quote(event.getMessage()));
  }

  boolean hasStood(@Nullable String since, Duration time) {
    return since != null && Instant.parse(since).plus(time).isBefore(now);
  }

  static boolean isWarning(Event event) {
    return "Warning".equals(event.getType());
  }

  private static String firstTime(Event event) {
    return requireNonNullElse(
        event.getFirstTimestamp(), event.getMetadata().getCreationTimestamp());
  }

  private static Instant lastTime(Event event) {
    return Instant.parse(requireNonNullElse(event.getLastTimestamp(), firstTime(event)));
  }
}
