package dev.arkdb.crds.user;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.kubernetes.api.model.Condition;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the operator reports of a user. */
@JsonInclude(JsonInclude.Include.NON_EMPTY)
@JsonIgnoreProperties(ignoreUnknown = true)
public record UserStatus(
    @Default("-1")
        @JsonPropertyDescription(
            "The generation of the spec that this status answers, or -1 before the operator has"
                + " seen it.")
        long observedGeneration,
    @JsonPropertyDescription("The Secret with tls.crt, tls.key, ca.crt and endpoints.")
        @Nullable String secretName,
    @JsonPropertyDescription("Ready, Reconciling and Stalled. Ready says why the user is not.")
        List<Condition> conditions) {
  public UserStatus {
    conditions = requireNonNullElse(conditions, List.of());
  }
}
