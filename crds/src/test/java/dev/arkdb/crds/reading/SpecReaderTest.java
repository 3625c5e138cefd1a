package dev.arkdb.crds.reading;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.arkdb.crds.ReplicaSetSpec;
import dev.arkdb.crds.StorageSpec;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SpecReaderTest {
  private static JsonNode yaml(String text) {
    return new KubernetesSerialization().unmarshal("---\n" + text, JsonNode.class);
  }

  @Test
  void membersAloneGiveASecureSet() throws InvalidSpecException {
    ReplicaSetSpec spec = SpecReader.STRICT.read(yaml("members: 3"));
    assertThat(spec.tls().enabled()).isTrue();
    assertThat(spec.storage().whenDeleted()).isEqualTo(StorageSpec.WhenDeleted.RETAIN);
    assertThat(spec.serveOptions())
        .containsExactly("--election-timeout=1000ms", "--oplog-size=1024Mi");
  }

  @Test
  void theOplogFitsASmallVolume() throws InvalidSpecException {
    assertThat(
            SpecReader.STRICT
                .read(yaml("{members: 3, storage: {size: 1Gi}, chaining: false}"))
                .serveOptions())
        .contains("--oplog-size=256Mi", "--no-chaining");
  }

  @Test
  void aFieldOfANewerCrdIsIgnored() throws InvalidSpecException {
    assertThat(SpecReader.LENIENT.read(yaml("{members: 3, later: 1}")).members()).isEqualTo(3);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {memebrs: 3} | spec.memebrs is not a field. Did you mean "members"?
          {members: 3, zones: [{name: a, datacenter: x}]} | spec.zones[0].datacenter is not a field. Did you mean "dataCenter"?
          {members: 3, resources: {limit: {}}} | spec.resources.limit is not a field. Did you mean "limits"?
          {members: 3, storage: {capacity: 1Gi}} | Use one of: className, size, whenDeleted.
          {members: three} | spec.members must be a whole number.
          {members: 2.5} | spec.members must be a whole number.
          {members: 0} | spec.members must be a number from 1 to 23.
          {members: 99999999999} | spec.members cannot be read
          {members: 3, zones: a} | spec.zones must be a list.
          {members: 3, zones: [a]} | spec.zones[0] must be a group of fields.
          {members: 3, zones: [null]} | spec.zones[0] must be
          {members: 3, zones: [{priority: 2}]} | spec.zones[0].name must be
          {members: 3, electionTimeout: 5} | spec.electionTimeout: "5" is not a time
          {members: 3, storage: {size: 10GB}} | "10GB" is not a size
          {members: 3, storage: {whenDeleted: keep}} | must be Retain or Delete
          {members: 3, resources: {limits: {memory: "1e999999999999"}}} | spec.resources.limits.memory cannot be read
          {members: 3, storage: {size: "1e999999999"}} | spec.storage.size cannot be read
          {members: 3, pod: {volumes: [{name: v, emptyDir: {sizeLimit: "1e-999999999"}}]}} | sizeLimit cannot be read
          {members: 3, pod: {volumes: [{name: data}]}} | must not use the name data
          {members: 3, pod: {env: [{name: ARK_JAVA_OPTS}]}} | go into spec.javaOptions
          {members: 3, service: {type: External}} | must be ClusterIP, NodePort or LoadBalancer
          {members: 3, tls: {extraNames: ["db.example:7400"]}} | with no port
          {members: 3, backup: {schedule: "@daily"}} | either claimName or s3
          {members: 3, restore: {s3: {url: "https://b/k"}}} | must be s3://BUCKET/FOLDER
          {members: 3, restore: {claimName: b}} | must have a path
          {members: 3, oplogSize: 9Gi} | at most half of storage.size
          {members: 3, writeConcerns: [{name: majority, tags: {zone: 2}}]} | spec.writeConcerns[0].name must be
          """)
  void aMistakeIsNamed(String spec, String message) {
    assertThatThrownBy(() -> SpecReader.STRICT.read(yaml(spec)))
        .isInstanceOf(InvalidSpecException.class)
        .hasMessageContaining(message);
  }
}
