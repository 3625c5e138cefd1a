package dev.arkdb.crds.user;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import dev.arkdb.crds.ArkReplicaSet;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import java.util.List;

/** The user that is wanted. */
@JsonIgnoreProperties(ignoreUnknown = true)
public record UserSpec(
    @Required
        @Size(max = 40)
        @Pattern("^" + ArkReplicaSet.NAME + "$")
        @ValidationRule(
            value = "self == oldSelf",
            message = "a user cannot move to another set: delete it, and make another")
        @JsonPropertyDescription("The name of an ArkReplicaSet in this namespace.")
        String set,
    @Size(max = 1000)
        @JsonPropertyDescription("What the user may do. Grants add up, and all else is refused.")
        List<UserGrant> grants) {
  public UserSpec {
    set = requireNonNullElse(set, "");
    grants = requireNonNullElse(grants, List.of());
  }
}
