package dev.arkdb.operator.users;

import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkException;
import dev.arkdb.crds.ArkReplicaSet;
import dev.arkdb.crds.user.ArkUser;
import dev.arkdb.operator.reconcile.Blocked;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.javaoperatorsdk.operator.api.reconciler.Context;
import io.javaoperatorsdk.operator.api.reconciler.ControllerConfiguration;
import io.javaoperatorsdk.operator.api.reconciler.Reconciler;
import io.javaoperatorsdk.operator.api.reconciler.UpdateControl;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Removes the users whose ArkUser is gone. A restore brings such users back, and so does a set that
 * was asleep or deleted when the resource went.
 */
@ControllerConfiguration(name = "arkuser-orphans", generationAwareEventProcessing = false)
public final class OrphanSweeper implements Reconciler<ArkReplicaSet> {
  private static final Logger LOG = LoggerFactory.getLogger(OrphanSweeper.class);
  private static final Duration AFTER_FAILURE = Duration.ofSeconds(10);
  private static final int REMEMBERED = 10_000;

  /** The lives of sets that have been swept. */
  private final Set<String> swept = ConcurrentHashMap.newKeySet();

  @Override
  public UpdateControl<ArkReplicaSet> reconcile(
      ArkReplicaSet resource, Context<ArkReplicaSet> context) {
    var set = new RunningSet(context.getClient(), resource);
    if (resource.isMarkedForDeletion()
        || !set.canHaveUsers()
        || set.status().primary() == null
        || swept.contains(set.life())) {
      return UpdateControl.noUpdate();
    }
    try (ArkClient ark = set.connect()) {
      sweep(set, new Accounts(ark.users()));
    } catch (Blocked | ArkException | KubernetesClientException e) {
      LOG.warn(
          "{}/{}: The users could not be checked. {}",
          set.names().namespace(),
          set.names().set(),
          e.getMessage());
      return UpdateControl.<ArkReplicaSet>noUpdate().rescheduleAfter(AFTER_FAILURE);
    }
    if (swept.size() >= REMEMBERED) {
      swept.clear();
    }
    swept.add(set.life());
    return UpdateControl.noUpdate();
  }

  /** The resources are listed after the users, so that a new one is never taken for gone. */
  private static void sweep(RunningSet set, Accounts accounts) {
    var orphans = new ArrayList<>(accounts.names());
    if (!orphans.isEmpty()) {
      set
          .client()
          .resources(ArkUser.class)
          .inNamespace(set.names().namespace())
          .list()
          .getItems()
          .stream()
          .filter(user -> user.getSpec().set().equals(set.names().set()))
          .forEach(user -> orphans.remove(user.getMetadata().getName()));
    }
    for (String name : orphans) {
      accounts.remove(name);
      LOG.info(
          "{}/{}: Removed the user {}, whose ArkUser is gone.",
          set.names().namespace(),
          set.names().set(),
          name);
    }
  }
}
