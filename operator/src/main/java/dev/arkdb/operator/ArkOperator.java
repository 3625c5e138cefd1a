package dev.arkdb.operator;

import dev.arkdb.operator.members.Line;
import dev.arkdb.operator.reconcile.Metrics;
import dev.arkdb.operator.reconcile.SetReconciler;
import dev.arkdb.operator.reconcile.Settings;
import dev.arkdb.operator.resources.Names;
import dev.arkdb.operator.users.OrphanSweeper;
import dev.arkdb.operator.users.UserReconciler;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.extended.leaderelection.LeaderCallbacks;
import io.javaoperatorsdk.operator.Operator;
import io.javaoperatorsdk.operator.api.config.LeaderElectionConfigurationBuilder;
import io.javaoperatorsdk.operator.api.reconciler.Reconciler;
import java.time.Clock;
import org.slf4j.LoggerFactory;

/** Runs the sets of some or all namespaces, until it is closed. */
public final class ArkOperator implements AutoCloseable {
  private final KubernetesClient client;
  private final Settings settings;
  private final Metrics metrics = new Metrics();
  private final SetReconciler reconciler;
  private final Operator operator;
  private volatile boolean started;

  /** Closing the operator closes the client. */
  public ArkOperator(KubernetesClient client, Settings settings, Line.Dialer dialer, Clock clock) {
    this.client = client;
    this.settings = settings;
    reconciler = new SetReconciler(settings, dialer, metrics, clock);
    operator =
        new Operator(
            options -> {
              options
                  .withKubernetesClient(client)
                  .withConcurrentReconciliationThreads(16)
                  .withCloseClientOnStop(true);
              if (settings.electLeader()) {
                options.withLeaderElectionConfiguration(
                    LeaderElectionConfigurationBuilder.aLeaderElectionConfiguration(Names.OPERATOR)
                        .withLeaseNamespace(settings.namespace())
                        .withLeaderCallbacks(
                            new LeaderCallbacks(() -> {}, ArkOperator::giveWay, leader -> {}))
                        .build());
              }
            });
    register(reconciler);
    register(new UserReconciler(clock));
    register(new OrphanSweeper());
  }

  private <T extends HasMetadata> void register(Reconciler<T> controller) {
    operator.register(
        controller,
        options -> {
          if (!settings.watched().isEmpty()) {
            options.settingNamespaces(settings.watched());
          }
        });
  }

  /** The SDK would go on steering beside the new leader. A halt waits for no hook and no pass. */
  private static void giveWay() {
    LoggerFactory.getLogger(ArkOperator.class)
        .error("The Lease is lost. Exiting, to start again as a standby.");
    Runtime.getRuntime().halt(1);
  }

  public void start() {
    if (settings.watchNodes()) {
      reconciler.cordons().watch(client);
    }
    operator.start();
    started = true;
  }

  /** Whether its caches are filled. One that waits to become the leader is ready too. */
  public boolean isReady() {
    return started;
  }

  public Metrics metrics() {
    return metrics;
  }

  @Override
  public void close() {
    operator.stop();
  }
}
