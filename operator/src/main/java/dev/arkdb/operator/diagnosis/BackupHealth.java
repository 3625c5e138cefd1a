package dev.arkdb.operator.diagnosis;

import dev.arkdb.crds.BackupSpec;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.batch.v1.CronJob;
import io.fabric8.kubernetes.api.model.batch.v1.Job;
import io.fabric8.kubernetes.api.model.batch.v1.JobCondition;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Says why the backups of a set fail, or are about to. */
public record BackupHealth(
    Complaints complaints, BackupSpec spec, CronJob schedule, List<Job> jobs, List<Pod> pods) {
  private static final int WRONG_USAGE = 2;

  public Optional<String> warning() {
    return missingPlace()
        .or(
            () ->
                complaints
                    .refusal(schedule, message -> true)
                    .map(
                        words ->
                            "The backup " + PodTroubles.refused("has no job", words).text() + "."))
        .or(this::ofLatestJob);
  }

  /**
   * A missing claim or Secret would otherwise show only at the first run, which may be a day away.
   */
  private Optional<String> missingPlace() {
    String namespace = schedule.getMetadata().getNamespace();
    String claim = spec.claimName();
    String secret = spec.s3() == null ? null : spec.s3().secretName();
    KubernetesClient client = complaints.client();
    if (claim != null
        && client.persistentVolumeClaims().inNamespace(namespace).withName(claim).get() == null) {
      return Optional.of(missing("PersistentVolumeClaim", claim, "claimName"));
    } else if (secret != null
        && client.secrets().inNamespace(namespace).withName(secret).get() == null) {
      return Optional.of(missing("Secret", secret, "s3.secretName"));
    }
    return Optional.empty();
  }

  private static String missing(String kind, String name, String field) {
    return "No backup can run, as the %s %s does not exist. Create it, or correct spec.backup.%s."
        .formatted(kind, name, field);
  }

  /**
   * A run that is under way does not clear the last failure, or the warning would vanish at each
   * retry.
   */
  private Optional<String> ofLatestJob() {
    for (Job job : newestFirst(jobs)) {
      if (condition(job, "Complete").isPresent()) {
        return Optional.empty();
      }
      Optional<String> fault = faultOf(job);
      if (fault.isPresent()) {
        return Optional.of("The backup " + job.getMetadata().getName() + " " + fault.get() + ".");
      }
    }
    return Optional.empty();
  }

  private Optional<String> faultOf(Job job) {
    List<Pod> tries = newestFirst(podsOf(job, pods));
    Optional<String> failure =
        tries.stream()
            .flatMap(pod -> PodStates.ark(pod).flatMap(PodStates::exit).stream())
            .filter(exit -> exit.getExitCode() != 0)
            .findFirst()
            .map(
                exit ->
                    PodTroubles.describe(exit)
                        + (exit.getExitCode() == WRONG_USAGE
                            ? ". The image may be too old for this spec.backup: raise spec.image"
                            : ""))
            .or(
                () ->
                    condition(job, "Failed")
                        .map(
                            failed ->
                                "failed: "
                                    + Trouble.quote(failed.getMessage())
                                    + ". Describe that job for more"));
    if (failure.isPresent()) {
      return failure;
    } else if (tries.isEmpty()) {
      return complaints
          .refusal(job, message -> true)
          .map(words -> PodTroubles.refused("has no pod", words).text());
    }
    return hasStarted(tries.get(0))
        ? Optional.empty()
        : new PodTroubles(complaints)
            .ofStopped(tries.get(0), Optional.empty())
            .filter(
                trouble ->
                    complaints.hasStood(
                        job.getMetadata().getCreationTimestamp(), Complaints.PATIENCE))
            .map(Trouble::text);
  }

  /** Whether the job has no end yet, and no pod that has begun its work. */
  public static boolean isWaiting(Job job, List<Pod> pods) {
    return condition(job, "Complete").or(() -> condition(job, "Failed")).isEmpty()
        && podsOf(job, pods).stream().noneMatch(BackupHealth::hasStarted);
  }

  private static boolean hasStarted(Pod pod) {
    return PodStates.ark(pod)
        .filter(container -> container.getState().getWaiting() == null)
        .isPresent();
  }

  private static List<Pod> podsOf(Job job, List<Pod> pods) {
    return pods.stream().filter(pod -> pod.hasOwnerReferenceFor(job)).toList();
  }

  private static Optional<JobCondition> condition(Job job, String type) {
    return Stream.ofNullable(job.getStatus())
        .flatMap(status -> status.getConditions().stream())
        .filter(each -> type.equals(each.getType()) && "True".equals(each.getStatus()))
        .findFirst();
  }

  private static <T extends HasMetadata> List<T> newestFirst(List<T> objects) {
    return objects.stream()
        .sorted(
            Comparator.<T, String>comparing(each -> each.getMetadata().getCreationTimestamp())
                .reversed())
        .toList();
  }
}
