package dev.arkdb.operator;

import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.arkdb.crds.ArkReplicaSet;
import dev.arkdb.crds.ReplicaSetStatus;
import dev.arkdb.operator.members.Line;
import dev.arkdb.operator.members.Target;
import dev.arkdb.operator.plan.ModelSet;
import dev.arkdb.operator.plan.Report;
import dev.arkdb.operator.plan.Step;
import dev.arkdb.operator.reconcile.Settings;
import dev.arkdb.operator.resources.StatefulSets;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodBuilder;
import io.fabric8.kubernetes.api.model.PodTemplateSpec;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.base.CustomResourceDefinitionContext;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import io.fabric8.kubernetes.client.server.mock.KubernetesCrudDispatcher;
import io.fabric8.kubernetes.client.server.mock.KubernetesMockServer;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import io.fabric8.mockwebserver.Context;
import io.fabric8.mockwebserver.MockWebServer;
import io.fabric8.mockwebserver.http.MockResponse;
import io.fabric8.mockwebserver.http.RecordedRequest;
import java.net.InetAddress;
import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.logging.Level;

/**
 * The operator against fabric8's mock server, with a {@link ModelSet} for the members of each set.
 */
final class MockCluster implements AutoCloseable {
  static final String NAMESPACE = "test";
  private static final java.util.logging.Logger SERVER_LOG =
      java.util.logging.Logger.getLogger(MockWebServer.class.getName());

  /** Every write, as "METHOD path". */
  final List<String> writes = new CopyOnWriteArrayList<>();

  /** The sets whose members take calls and never answer. */
  final Set<String> hanging = ConcurrentHashMap.newKeySet();

  final AtomicInteger questions = new AtomicInteger();
  final KubernetesClient client;
  volatile Function<String, Integer> failWith = request -> null;

  private final Map<String, ModelSet> models = new ConcurrentHashMap<>();
  private final KubernetesMockServer server;
  private ArkOperator operator;

  MockCluster() {
    SERVER_LOG.setLevel(Level.WARNING);
    var kind =
        new CustomResourceDefinitionContext.Builder()
            .withGroup("arkdb.dev")
            .withVersion("v1alpha1")
            .withKind("ArkReplicaSet")
            .withPlural("arkreplicasets")
            .withScope("Namespaced")
            .withStatusSubresource(true)
            .build();
    server =
        new KubernetesMockServer(
            new Context(),
            new MockWebServer(),
            new HashMap<>(),
            new KubernetesCrudDispatcher(List.of(kind)) {
              @Override
              public MockResponse dispatch(RecordedRequest request) {
                String line = request.getMethod() + " " + request.getPath();
                if (!request.getMethod().equals("GET")) {
                  writes.add(line);
                }
                Integer code = failWith.apply(line);
                return code == null
                    ? super.dispatch(request)
                    : new MockResponse()
                        .setResponseCode(code)
                        .setBody(
                            "{\"kind\": \"Status\", \"apiVersion\": \"v1\", \"code\": "
                                + code
                                + ", \"message\": \"not today\"}");
              }
            },
            false);
    server.init(InetAddress.getLoopbackAddress(), 0);
    client = server.createClient();
  }

  void startOperator(String image) {
    operator =
        new ArkOperator(
            server.createClient(),
            new Settings(image, NAMESPACE, Set.of(NAMESPACE), false, false),
            (target, tls) -> line(target),
            Clock.systemUTC());
    operator.start();
  }

  void stopOperator() {
    operator.close();
  }

  ArkOperator operator() {
    return operator;
  }

  ModelSet model(String set) {
    return models.computeIfAbsent(set, unused -> new ModelSet());
  }

  private Line line(Target target) {
    String set = target.name().split("-", -1)[0];
    return new Line() {
      @Override
      public CompletableFuture<Report> ask() {
        questions.incrementAndGet();
        return hanging.contains(set)
            ? new CompletableFuture<>()
            : CompletableFuture.supplyAsync(
                () ->
                    model(set)
                        .report(target.name())
                        .orElseThrow(() -> new IllegalStateException("It is down.")),
                Runnable::run);
      }

      @Override
      public CompletableFuture<?> take(Step.Call call) {
        return CompletableFuture.runAsync(() -> model(set).take(call), Runnable::run);
      }

      @Override
      public void close() {}
    };
  }

  void apply(String name, String spec) {
    var resource = new ArkReplicaSet();
    resource.setMetadata(new ObjectMetaBuilder().withNamespace(NAMESPACE).withName(name).build());
    resource.setSpec(new KubernetesSerialization().unmarshal("---\n" + spec, JsonNode.class));
    client
        .resource(resource)
        .createOr(
            existing ->
                existing.patch(
                    PatchContext.of(PatchType.JSON),
                    "[{\"op\": \"replace\", \"path\": \"/spec\", \"value\": "
                        + resource.getSpec()
                        + "}]"));
  }

  ReplicaSetStatus status(String name) {
    return requireNonNullElse(
        client
            .resources(ArkReplicaSet.class)
            .inNamespace(NAMESPACE)
            .withName(name)
            .get()
            .getStatus(),
        ReplicaSetStatus.UNSEEN);
  }

  <T extends HasMetadata> List<T> list(Class<T> type) {
    return client.resources(type).inNamespace(NAMESPACE).list().getItems();
  }

  /** Does what the StatefulSet controller and the kubelet would. */
  void runPods() {
    try {
      syncPods();
    } catch (KubernetesClientException e) {
      // As for the real controller, the operator may change an object in mid-pass.
      assertThat(e.getCode()).as("%s", e).isIn(404, 409);
    }
  }

  private void syncPods() {
    var surplus = new HashMap<String, Pod>();
    list(Pod.class).forEach(pod -> surplus.put(pod.getMetadata().getName(), pod));
    for (StatefulSet group : list(StatefulSet.class)) {
      if (group.getStatus() == null
          || !group
              .getMetadata()
              .getGeneration()
              .equals(group.getStatus().getObservedGeneration())) {
        client
            .resource(group)
            .editStatus(
                seen ->
                    seen.edit()
                        .withNewStatus()
                        .withObservedGeneration(seen.getMetadata().getGeneration())
                        .endStatus()
                        .build());
      }
      for (String name :
          StatefulSets.groupOf(group).members().subList(0, group.getSpec().getReplicas())) {
        if (surplus.remove(name) == null) {
          PodTemplateSpec template = group.getSpec().getTemplate();
          client
              .resource(
                  new PodBuilder()
                      .withNewMetadataLike(template.getMetadata())
                      .withNamespace(NAMESPACE)
                      .withName(name)
                      .endMetadata()
                      .withSpec(template.getSpec())
                      .withNewStatus()
                      .withPodIP("127.0.0.1")
                      .addNewCondition()
                      .withType("Ready")
                      .withStatus("True")
                      .endCondition()
                      .addNewContainerStatus()
                      .withName("ark")
                      .withRestartCount(0)
                      .withNewState()
                      .withNewRunning()
                      .endRunning()
                      .endState()
                      .endContainerStatus()
                      .endStatus()
                      .build())
              .create();
        }
      }
    }
    surplus.values().forEach(pod -> client.resource(pod).delete());
  }

  void awaitReason(String name, String reason) {
    await()
        .atMost(Duration.ofSeconds(60))
        .pollInSameThread()
        .untilAsserted(
            () -> {
              runPods();
              ArkReplicaSet resource =
                  client.resources(ArkReplicaSet.class).inNamespace(NAMESPACE).withName(name).get();
              ReplicaSetStatus status =
                  requireNonNullElse(resource.getStatus(), ReplicaSetStatus.UNSEEN);
              assertThat(status.observedGeneration())
                  .isEqualTo(resource.getMetadata().getGeneration());
              assertThat(status.condition("Ready").map(Condition::getReason))
                  .as("%s", status)
                  .contains(reason);
            });
  }

  @Override
  public void close() {
    operator.close();
    client.close();
    server.destroy();
  }
}
