package dev.arkdb.crds;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.annotation.JsonDeserialize;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.arkdb.crds.reading.SpecReader;
import io.fabric8.crd.generator.annotation.SchemaFrom;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.ValidationRule;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Namespaced;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.model.annotation.Group;
import io.fabric8.kubernetes.model.annotation.ShortNames;
import io.fabric8.kubernetes.model.annotation.Version;
import org.jspecify.annotations.Nullable;

/** A replica set, as the user asks for it and as the operator reports it. */
@Group("arkdb.dev")
@Version("v1alpha1")
@ShortNames("ark")
@JsonDeserialize
@JsonInclude(JsonInclude.Include.NON_NULL)
@JsonIgnoreProperties(ignoreUnknown = true)
@ValidationRule(
    value = "self.metadata.name.matches('^" + ArkReplicaSet.NAME + "$')",
    message = ArkReplicaSet.NAME_RULE)
@ValidationRule(
    value =
        "!has(self.spec.recovery) || (has(oldSelf.spec.recovery) && self.spec.recovery =="
            + " oldSelf.spec.recovery) || !has(oldSelf.status.primary)",
    message = "the set has a primary, so it needs no recovery: remove spec.recovery")
public final class ArkReplicaSet implements HasMetadata, Namespaced {
  /** Short enough to leave room for a zone in the 52 characters of a StatefulSet's name. */
  public static final String NAME = "[a-z]([-a-z0-9]{0,38}[a-z0-9])?";

  public static final String NAME_RULE =
      "metadata.name becomes part of host names: use at most 40 lower-case letters, digits and"
          + " dashes, starting with a letter";

  private ObjectMeta metadata = new ObjectMeta();

  // A tree, because one resource that failed to parse would stop the watch on all of them.
  @Required
  @SchemaFrom(type = ReplicaSetSpec.class)
  @JsonPropertyDescription("The set that is wanted.")
  private JsonNode spec = JsonNodeFactory.instance.objectNode();

  @JsonPropertyDescription("The set as the operator last saw it.")
  private @Nullable ReplicaSetStatus status;

  @Override
  public ObjectMeta getMetadata() {
    return metadata;
  }

  @Override
  public void setMetadata(ObjectMeta metadata) {
    this.metadata = metadata;
  }

  @Override
  @JsonProperty
  public String getKind() {
    return HasMetadata.super.getKind();
  }

  @Override
  @JsonProperty
  public String getApiVersion() {
    return HasMetadata.super.getApiVersion();
  }

  /** The version follows from the class, so there is nothing to set. */
  @Override
  public void setApiVersion(String version) {}

  /** The spec as it was written. {@link SpecReader} gives it types. */
  public JsonNode getSpec() {
    return spec;
  }

  public void setSpec(JsonNode spec) {
    this.spec = spec;
  }

  public @Nullable ReplicaSetStatus getStatus() {
    return status;
  }

  public void setStatus(@Nullable ReplicaSetStatus status) {
    this.status = status;
  }
}
