package dev.arkdb.crds;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;

/** The backup that a new set starts from. */
public record RestoreSpec(
    @Required
        @Size(min = 1, max = 253)
        @JsonPropertyDescription("The PersistentVolumeClaim that holds the backup.")
        String claimName,
    @Required
        @Size(min = 1, max = 1024)
        @JsonPropertyDescription(
            "The backup's path on that volume. A folder, such as the name of the set that was"
                + " backed up, means its newest backup.")
        String path) {
  public RestoreSpec {
    claimName = requireNonNullElse(claimName, "");
    path = requireNonNullElse(path, "");
  }
}
