package dev.arkdb.operator.resources;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.arkdb.crds.reading.InvalidSpecException;
import dev.arkdb.crds.reading.SpecReader;
import dev.arkdb.operator.plan.Group;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodBuilder;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.PodTemplateSpec;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BlueprintTest {
  private static Blueprint blueprint(String spec) throws InvalidSpecException {
    return new Blueprint(
        new Names("shop", "s"),
        "uid",
        SpecReader.STRICT.read(
            new KubernetesSerialization().unmarshal("---\n" + spec, JsonNode.class)),
        "ark:1");
  }

  /** If this value changes, upgrading the operator restarts every database. */
  @Test
  void theRevisionOfASpecNeverChanges() throws InvalidSpecException {
    assertThat(
            blueprint(
                    "{members: 3, resources: {limits: {memory: 2Gi}}, pod: {labels: {b: c, a: d},"
                        + " tolerations: [{key: k}]}}")
                .revision())
        .isEqualTo("fa66c966e5e95a1c");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "members: 5|false", "members: 3, zones: [{name: a}]|false",
            "members: 3, storage: {size: 20Gi}|false", "members: 3, tls: {caGeneration: 1}|false",
        "members: 3, image: b|true", "members: 3, electionTimeout: 2s|true",
            "members: 3, pod: {annotations: {a: b}}|true",
            "members: 3, pod: {labels: {a: ''}}|true",
        "members: 3, pod: {securityContext: {}}|true", "members: 3, javaOptions: -Xss1m|true"
      })
  void onlyWhatAPodIsMadeFromRestartsIt(String fields, boolean restarts)
      throws InvalidSpecException {
    assertThat(!blueprint("{" + fields + "}").revision().equals(blueprint("members: 3").revision()))
        .isEqualTo(restarts);
  }

  @Test
  void theSeedIsToldWhichSetToRestoreAndTheKubeletOpensItsVolumeAtEachMount()
      throws InvalidSpecException {
    Blueprint blueprint =
        blueprint("{members: 1, restore: {claimName: b, path: p, setId: 5f0c3a9e71d2b846}}");

    PodSpec pod =
        StatefulSets.seed(blueprint, new Group("seed", "", 1), blueprint.spec().restore())
            .getSpec()
            .getTemplate()
            .getSpec();

    assertThat(pod.getContainers().get(0).getEnv())
        .contains(Pods.variable("ARK_RESTORE", "/backups/p --set=5f0c3a9e71d2b846"));
    assertThat(pod.getSecurityContext().getFsGroup()).isNotNull();
    assertThat(pod.getSecurityContext().getFsGroupChangePolicy()).isNull();
  }

  @Test
  void theUsersTextCannotTakeOverLabelsOrVariables() throws InvalidSpecException {
    PodTemplateSpec pod =
        StatefulSets.of(
                blueprint(
                    "{members: 1, javaOptions: '-Da=$(POD_NAME)', pod: {labels: {arkdb.dev/set:"
                        + " other}}}"),
                new Group("s", "", 1))
            .getSpec()
            .getTemplate();
    assertThat(pod.getMetadata().getLabels()).containsEntry(Names.SET, "s");
    assertThat(pod.getSpec().getContainers().get(0).getEnv().get(0).getValue())
        .endsWith("$$(POD_NAME)");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "storage: {size: 2Gi}|true",
        "storage: {size: 2Gi}, oplogSize: 512Mi|false",
        "storage: {size: 2Gi}, image: b|false"
      })
  void aLargerVolumeAloneRestartsNothing(String fields, boolean stays) throws InvalidSpecException {
    PodTemplateSpec made =
        StatefulSets.of(blueprint("{members: 3, storage: {size: 1Gi}}"), new Group("s", "", 3))
            .getSpec()
            .getTemplate();
    Pod pod = new PodBuilder().withMetadata(made.getMetadata()).withSpec(made.getSpec()).build();

    assertThat(blueprint("{members: 3, " + fields + "}").describes(pod)).isEqualTo(stays);
  }

  @Test
  void whatWasInheritedGoesAndWhatOthersAddedStays() throws InvalidSpecException {
    ObjectMeta object =
        blueprint(
                "{members: 1, inheritedMetadata: {labels: {old: a, arkdb.dev/set: b,"
                    + " arkdb.dev/zone: c}, annotations: {old: a}}}")
            .metadata("x");
    object.getLabels().put("foreign", "d");

    ObjectMeta next =
        blueprint("{members: 1, inheritedMetadata: {labels: {new: e, foreign: f}}}")
            .inheritance()
            .addedTo(object);

    assertThat(next.getLabels())
        .isEqualTo(
            Map.of(Names.SET, "s", Names.MANAGED_BY, Names.OPERATOR, "foreign", "d", "new", "e"));
    assertThat(next.getAnnotations()).doesNotContainKey("old");
  }
}
