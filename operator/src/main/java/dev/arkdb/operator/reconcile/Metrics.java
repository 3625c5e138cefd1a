package dev.arkdb.operator.reconcile;

import dev.arkdb.crds.ReplicaSetStatus;
import dev.arkdb.operator.plan.Hibernation;
import dev.arkdb.operator.plan.Step;
import dev.arkdb.operator.resources.Names;
import io.prometheus.client.CollectorRegistry;
import io.prometheus.client.Counter;
import io.prometheus.client.Gauge;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the operator tells Prometheus. */
public final class Metrics {
  private final CollectorRegistry registry = new CollectorRegistry();
  private final List<Gauge> gauges = new ArrayList<>();
  private final Gauge ready = gauge("ready", "Whether the set is as its spec asks.");
  private final Gauge stalled = gauge("stalled", "Whether the set needs a person.");
  private final Gauge primary = gauge("has_primary", "Whether the operator sees a primary.");
  private final Gauge members = gauge("members", "Members, with those that join or leave.");
  private final Gauge readyMembers = gauge("ready_members", "Members that are caught up.");
  private final Gauge lastBackup =
      gauge("last_backup_timestamp_seconds", "When a scheduled backup last succeeded.");
  private final Gauge backupsSince =
      gauge("backups_since_timestamp_seconds", "When backups were first scheduled.");
  private final Gauge backupFailing =
      gauge("backup_failing", "Whether backups fail, or cannot run.");
  private final Gauge expiry =
      gauge(
          "certificate_expiry_timestamp_seconds",
          "When the certificate that the operator calls members with ends.");
  private final Counter steps =
      Counter.build("ark_operator_steps_total", "Steps taken.")
          .labelNames("reason")
          .register(registry);
  private final Counter errors =
      Counter.build("ark_operator_errors_total", "Passes that failed, and will be tried again.")
          .register(registry);

  public CollectorRegistry registry() {
    return registry;
  }

  private Gauge gauge(String name, String help) {
    Gauge gauge =
        Gauge.build("ark_set_" + name, help).labelNames("set_namespace", "set").register(registry);
    gauges.add(gauge);
    return gauge;
  }

  void record(Names names, ReplicaSetStatus status) {
    set(ready, names, holds(status, "Ready"));
    set(stalled, names, holds(status, "Stalled"));
    boolean asleep =
        status.condition("Ready").filter(why -> Hibernation.isReason(why.getReason())).isPresent();
    setOrRemove(primary, names, asleep ? null : Long.valueOf(status.primary() == null ? 0 : 1));
    set(members, names, status.members());
    set(readyMembers, names, status.readyMembers());
  }

  void record(Names names, Backups.Standing backups) {
    boolean due = backups.since() != null;
    setOrRemove(backupsSince, names, seconds(backups.since()));
    setOrRemove(lastBackup, names, due ? seconds(backups.lastSuccess()) : null);
    setOrRemove(
        backupFailing, names, due ? Long.valueOf(backups.warning().isPresent() ? 1 : 0) : null);
  }

  private static @Nullable Long seconds(@Nullable String time) {
    return time == null ? null : Instant.parse(time).getEpochSecond();
  }

  private static void setOrRemove(Gauge gauge, Names names, @Nullable Long value) {
    if (value == null) {
      gauge.remove(names.namespace(), names.set());
    } else {
      set(gauge, names, value);
    }
  }

  void certificateEnds(Names names, Instant end) {
    set(expiry, names, end.getEpochSecond());
  }

  void took(Step step) {
    steps.labels(step.reason()).inc();
  }

  void failed() {
    errors.inc();
  }

  void forget(Names names) {
    gauges.forEach(gauge -> gauge.remove(names.namespace(), names.set()));
  }

  private static void set(Gauge gauge, Names names, long value) {
    gauge.labels(names.namespace(), names.set()).set((double) value);
  }

  private static int holds(ReplicaSetStatus status, String type) {
    return status
            .condition(type)
            .filter(condition -> "True".equals(condition.getStatus()))
            .isPresent()
        ? 1
        : 0;
  }
}
