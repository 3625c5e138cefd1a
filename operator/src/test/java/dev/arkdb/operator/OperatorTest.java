package dev.arkdb.operator;

import static java.time.format.DateTimeFormatter.ISO_OFFSET_DATE_TIME;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.arkdb.crds.ArkReplicaSet;
import dev.arkdb.crds.ReplicaSetStatus;
import dev.arkdb.operator.resources.Names;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServiceBuilder;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.api.model.networking.v1.NetworkPolicy;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import java.time.Duration;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OperatorTest {
  private final MockCluster cluster = new MockCluster();

  @BeforeEach
  void start() {
    cluster.startOperator("ark:1");
  }

  @AfterEach
  void stop() {
    cluster.close();
  }

  private void healthy(String spec) {
    cluster.apply("s", spec);
    cluster.awaitReason("s", "Healthy");
  }

  private List<String> events() {
    return cluster.list(Event.class).stream().map(Event::getReason).toList();
  }

  private List<String> names(Class<? extends HasMetadata> type) {
    return cluster.list(type).stream().map(each -> each.getMetadata().getName()).toList();
  }

  private void awaitQuestions(int count) {
    int before = cluster.questions.get();
    await().atMost(Duration.ofSeconds(60)).until(() -> cluster.questions.get() >= before + count);
  }

  @Test
  void foundsOnceAndReportsAFailover() {
    healthy("{members: 3, zones: [{name: a}, {name: b}, {name: c}]}");
    assertThat(names(StatefulSet.class)).containsExactlyInAnyOrder("s-a", "s-b", "s-c");
    assertThat(names(Service.class)).containsExactlyInAnyOrder("s", "s-members");
    ReplicaSetStatus first = cluster.status("s");
    assertThat(first.readyMembers()).isEqualTo(3);

    cluster.model("s").stop(first.primary());
    cluster.awaitReason("s", "MemberNotReady");
    ReplicaSetStatus second = cluster.status("s");
    assertThat(second.phase()).isEqualTo("Degraded");
    assertThat(second.term()).isGreaterThan(first.term());
    assertThat(second.setId()).isEqualTo(first.setId());
    await()
        .atMost(Duration.ofSeconds(60))
        .untilAsserted(
            () -> assertThat(events()).containsExactlyInAnyOrder("Founding", "Elected", "Elected"));
    assertThat(
            cluster
                .operator()
                .metrics()
                .registry()
                .getSampleValue(
                    "ark_set_ready_members",
                    new String[] {"set_namespace", "set"},
                    new String[] {"test", "s"}))
        .isEqualTo(2);
  }

  @Test
  void aNewerOperatorWritesNothingToAHealthySet() {
    healthy("{members: 3, networkPolicy: {}, backup: {schedule: '@daily', claimName: b}}");
    awaitQuestions(3);
    cluster.stopOperator();
    cluster.writes.clear();
    cluster.startOperator("ark:2");
    awaitQuestions(9);
    assertThat(cluster.writes).isEmpty();
  }

  @Test
  void aNewImageIsRolledOutAndADroppedPolicyGoes() {
    healthy("{members: 3, networkPolicy: {}}");
    healthy("{members: 3, image: 'ark:3'}");
    assertThat(cluster.list(Pod.class))
        .extracting(pod -> pod.getSpec().getContainers().get(0).getImage())
        .containsOnly("ark:3");
    assertThat(events()).containsOnlyOnce("HandingOver");
    assertThat(names(NetworkPolicy.class)).isEmpty();
  }

  @Test
  void aRestartThatReachesThePrimaryFirstCostsOneHandover() {
    healthy("{members: 3, zones: [{name: a}, {name: b}, {name: c}]}");
    String first = cluster.status("s").primary().replaceFirst("-0$", "");
    // kubectl writes its local time, with the offset.
    String now = OffsetDateTime.now(ZoneOffset.ofHours(9)).format(ISO_OFFSET_DATE_TIME);
    askToRestart(first, now);
    cluster.awaitReason("s", "RollingOut");
    names(StatefulSet.class).forEach(group -> askToRestart(group, now));
    awaitRestart(now);
    assertThat(events()).containsOnlyOnce("HandingOver");
  }

  @ParameterizedTest
  @ValueSource(strings = {"2999-01-01T00:00:00Z", "please"})
  void aRestartWithAWrongTimeIsCarriedOut(String time) {
    healthy("{members: 3}");
    names(StatefulSet.class).forEach(group -> askToRestart(group, time));
    awaitRestart(time);
  }

  private void awaitRestart(String time) {
    await()
        .atMost(Duration.ofSeconds(60))
        .pollInSameThread()
        .untilAsserted(
            () -> {
              cluster.runPods();
              assertThat(cluster.list(Pod.class))
                  .extracting(pod -> pod.getMetadata().getAnnotations().get(Names.RESTARTED))
                  .containsExactly(time, time, time);
            });
    cluster.awaitReason("s", "Healthy");
  }

  private void askToRestart(String group, String time) {
    String path = "/spec/template/metadata/annotations/" + Names.RESTARTED.replace("/", "~1");
    cluster
        .client
        .resources(StatefulSet.class)
        .inNamespace(MockCluster.NAMESPACE)
        .withName(group)
        .patch(
            PatchContext.of(PatchType.JSON),
            "[{\"op\": \"add\", \"path\": \"%s\", \"value\": \"%s\"}]".formatted(path, time));
  }

  @Test
  void aPausedSetIsLeftAloneUntilResumed() {
    healthy("members: 3");
    cluster.apply("s", "{members: 1, paused: true}");
    cluster.awaitReason("s", "Paused");
    assertThat(cluster.model("s").configuration().members()).hasSize(3);
    healthy("members: 1");
    assertThat(cluster.list(StatefulSet.class).get(0).getSpec().getReplicas()).isEqualTo(1);
  }

  @Test
  void aSpecThatCannotBeReadHarmsOnlyItself() {
    cluster.apply("bad", "{members: 3, pod: {tolerations: [{tolerationSeconds: soon}]}}");
    healthy("members: 1");
    cluster.awaitReason("bad", "InvalidSpec");
    assertThat(cluster.status("bad").conditions())
        .extracting(each -> each.getType() + "=" + each.getStatus())
        .containsExactly("Ready=False", "Reconciling=False", "Stalled=True");
  }

  @Test
  void anObjectThatIsNotOursIsLeftAlone() {
    cluster
        .client
        .resource(
            new ServiceBuilder()
                .withNewMetadata()
                .withNamespace("test")
                .withName("s")
                .endMetadata()
                .build())
        .create();
    cluster.apply("s", "members: 1");
    cluster.awaitReason("s", "NameTaken");
    assertThat(cluster.list(Service.class).get(0).getSpec()).isNull();
  }

  @Test
  void aRefusalOfTheApiServerIsReported() {
    cluster.failWith =
        request -> request.startsWith("POST") && request.endsWith("statefulsets") ? 403 : null;
    cluster.apply("s", "members: 1");
    cluster.awaitReason("s", "ApiRefused");
    assertThat(cluster.status("s").condition("Stalled").orElseThrow().getMessage())
        .endsWith("not today");
    cluster.failWith = request -> null;
    healthy("members: 3");
  }

  @Test
  void aSetIsFoundedOnceThoughItsStatusCannotBeWritten() {
    cluster.failWith =
        request -> request.endsWith("/status") && request.contains("arkreplicasets") ? 409 : null;
    cluster.apply("s", "members: 3");
    await()
        .atMost(Duration.ofSeconds(60))
        .pollInSameThread()
        .until(
            () -> {
              cluster.runPods();
              return events().contains("Founding");
            });
    awaitQuestions(6);
    cluster.failWith = request -> null;
    cluster.awaitReason("s", "Healthy");
    assertThat(events()).containsOnlyOnce("Founding");
  }

  /** The hanging members never answer at all, so any wait for one would fail this. */
  @Test
  @Tag("slow")
  void manySetsDoNotWaitForThoseThatHang() {
    int total = Integer.getInteger("ark.sets", 40);
    int answering = total - total / 4;
    List<String> sets = IntStream.range(0, total).mapToObj(i -> "s" + i).toList();
    IntStream.range(0, total / 4).forEach(i -> cluster.hanging.add(sets.get(i * 4)));
    sets.forEach(set -> cluster.apply(set, "{members: 1, tls: {enabled: false}}"));
    await()
        .atMost(Duration.ofMinutes(5))
        .pollInterval(Duration.ofSeconds(2))
        .pollInSameThread()
        .until(
            () -> {
              cluster.runPods();
              return count("Healthy") == answering;
            });
    sets.forEach(set -> cluster.model(set).stop(set + "-0"));
    await()
        .atMost(Duration.ofMinutes(2))
        .pollInterval(Duration.ofSeconds(1))
        .until(() -> count("Stalled") == answering);
  }

  private long count(String phase) {
    return cluster.list(ArkReplicaSet.class).stream()
        .filter(set -> set.getStatus() != null && phase.equals(set.getStatus().phase()))
        .count();
  }

  @Test
  void aSetWakesWithTheMembersThatTheSpecDroppedWhileItSlept() {
    healthy("members: 3");
    String id = cluster.status("s").setId();
    cluster.apply("s", "{members: 3, hibernate: true}");
    cluster.awaitReason("s", "Hibernated");
    cluster.apply("s", "{members: 1, hibernate: true}");
    cluster.awaitReason("s", "Hibernated");
    assertThat(names(Pod.class)).isEmpty();

    cluster.model("s").stop("s-1");
    cluster.model("s").stop("s-2");
    cluster.apply("s", "members: 1");
    cluster.awaitReason("s", "NoPrimary");
    assertThat(cluster.list(StatefulSet.class).get(0).getSpec().getReplicas()).isEqualTo(3);

    cluster.model("s").start("s-1");
    cluster.awaitReason("s", "Healthy");
    assertThat(cluster.status("s").setId()).isEqualTo(id);
  }
}
