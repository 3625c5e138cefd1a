package dev.arkdb.crds;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Max;
import io.fabric8.generator.annotation.Min;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import org.jspecify.annotations.Nullable;

/** An administrator's decision to give up a set that has lost its majority. */
public record RecoverySpec(
    @Required
        @Size(min = 1, max = 63)
        @JsonPropertyDescription(
            "The member whose data the set goes on from. Writes that it lacks are lost:"
                + " status.memberStates says what each one holds.")
        String survivor,
    @Required
        @Size(min = 1, max = 63)
        @JsonPropertyDescription("Confirms which set is given up: copy status.setId.")
        String setId,
    @Required
        @JsonPropertyDescription(
            "Confirms which outage this is for: copy status.term. If the set elects a primary after"
                + " all, the recovery is void.")
        long term,
    @Min(0)
        @Max(RestoreSpec.MAX_RAISE)
        @JsonInclude(JsonInclude.Include.NON_NULL)
        @JsonPropertyDescription(RestoreSpec.RAISE)
        @Nullable Long raiseRevision) {
  public RecoverySpec {
    survivor = requireNonNullElse(survivor, "");
    setId = requireNonNullElse(setId, "");
  }
}
