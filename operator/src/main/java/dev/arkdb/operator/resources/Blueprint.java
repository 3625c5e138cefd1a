package dev.arkdb.operator.resources;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.google.common.hash.Hashing;
import dev.arkdb.client.Tls;
import dev.arkdb.crds.ArkReplicaSet;
import dev.arkdb.crds.ReplicaSetSpec;
import dev.arkdb.crds.RestoreSpec;
import dev.arkdb.operator.plan.Layout;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.fabric8.kubernetes.api.model.OwnerReference;
import io.fabric8.kubernetes.api.model.OwnerReferenceBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A resource with its spec read: what every builder starts from. */
public record Blueprint(Names names, String uid, ReplicaSetSpec spec, String defaultImage) {
  private static final String OPLOG = "--oplog-size=";
  private static final JsonMapper CANONICAL =
      JsonMapper.builder()
          .enable(SerializationFeature.ORDER_MAP_ENTRIES_BY_KEYS)
          .defaultPropertyInclusion(
              JsonInclude.Value.construct(
                  JsonInclude.Include.NON_EMPTY, JsonInclude.Include.NON_NULL))
          .build();

  public String image() {
    return requireNonNullElse(spec.image(), defaultImage);
  }

  /** The Secret with the certificate for a role. A Secret of the user's own serves for all. */
  public String tlsSecret(Tls.Role role) {
    return requireNonNullElse(spec.tls().secretName(), names.secretFor(role));
  }

  public OwnerReference owner() {
    return new OwnerReferenceBuilder()
        .withApiVersion(HasMetadata.getApiVersion(ArkReplicaSet.class))
        .withKind(HasMetadata.getKind(ArkReplicaSet.class))
        .withName(names.set())
        .withUid(uid)
        .withController(true)
        .build();
  }

  public Inheritance inheritance() {
    return new Inheritance(
        spec.inheritedMetadata().labels(), spec.inheritedMetadata().annotations());
  }

  public ObjectMeta metadata(String name) {
    return inheritance()
        .addedTo(
            new ObjectMetaBuilder()
                .withNamespace(names.namespace())
                .withName(name)
                .withLabels(names.labels())
                .withOwnerReferences(owner())
                .build());
  }

  /**
   * Members restart when this changes. It covers what the user wrote, not the pod that is built
   * from it, so that a newer operator restarts nothing.
   */
  String revision() {
    return revision(spec.serveOptions());
  }

  private String revision(List<String> options) {
    var inputs = new TreeMap<String, @Nullable Object>();
    inputs.put("image", image());
    inputs.put("options", options);
    inputs.put("javaOptions", spec.javaOptions());
    inputs.put("resources", spec.resources());
    inputs.put("pod", spec.pod());
    inputs.put("secret", spec.tls().enabled() ? tlsSecret(Tls.Role.MEMBER) : null);
    inputs.put("zoneLabel", spec.zoneLabel());
    return digest(inputs);
  }

  public String revisionOf(String group) {
    return revisionOf(group, revision());
  }

  /** The seed restarts when its backup changes too, so that a wrong path can be corrected. */
  private String revisionOf(String group, String common) {
    RestoreSpec restore = spec.restore();
    return restore != null && group.equals(Layout.seedOf(names.set()).name())
        ? digest(List.of(common, restore))
        : common;
  }

  /**
   * Whether a member's pod was made from this spec. The default oplog grows with the volume, but
   * that alone is worth no restart, least of all while the disks are full.
   */
  public boolean describes(Pod pod) {
    List<String> options = new ArrayList<>(spec.serveOptions());
    if (spec.oplogSize() == null) {
      pod.getSpec().getContainers().stream()
          .flatMap(container -> container.getArgs().stream())
          .filter(given -> given.matches(OPLOG + "[0-9]{1,9}Mi"))
          .findFirst()
          .ifPresent(
              given ->
                  options.replaceAll(
                      option ->
                          option.startsWith(OPLOG) && mebibytes(given) < mebibytes(option)
                              ? given
                              : option));
    }
    return revisionOf(
            pod.getMetadata().getLabels().getOrDefault(Names.GROUP, ""), revision(options))
        .equals(pod.getMetadata().getAnnotations().get(Names.REVISION));
  }

  private static long mebibytes(String oplogOption) {
    return Long.parseLong(oplogOption.replaceAll("[^0-9]", ""));
  }

  /** The same for equal data, whatever the order of its fields. */
  public static String digest(Object data) {
    try {
      String text = CANONICAL.writeValueAsString(CANONICAL.convertValue(data, Object.class));
      return Hashing.sha256().hashString(text, UTF_8).toString().substring(0, 16);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }
}
