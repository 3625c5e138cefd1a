package dev.arkdb.crds;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Max;
import io.fabric8.generator.annotation.Min;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import org.jspecify.annotations.Nullable;

/** The backup that a new set starts from. */
@ValidationRule(
    value = "has(self.claimName) != has(self.s3) && has(self.claimName) == has(self.path)",
    message = "give either claimName and path, or s3")
public record RestoreSpec(
    @Size(min = 1, max = 253)
        @JsonPropertyDescription("The PersistentVolumeClaim that holds the backup.")
        @Nullable String claimName,
    @Size(min = 1, max = 1024)
        @JsonPropertyDescription(
            "The backup's path on that volume. A folder, such as the name of the set that was"
                + " backed up, means its newest backup.")
        @Nullable String path,
    @JsonPropertyDescription("Object storage that holds the backup, in place of a claim.")
        @Nullable S3Spec s3,
    @Pattern("^[0-9a-f]{16}$")
        @JsonInclude(JsonInclude.Include.NON_NULL)
        @JsonPropertyDescription(
            "The id of the set whose backup is wanted. A folder with backups of several sets needs"
                + " it, and status then lists them.")
        @Nullable String setId,
    @Min(0)
        @Max(RestoreSpec.MAX_RAISE)
        @JsonInclude(JsonInclude.Include.NON_NULL)
        @JsonPropertyDescription(RestoreSpec.RAISE)
        @Nullable Long raiseRevision) {
  static final double MAX_RAISE = 1e15;
  static final String RAISE =
      "Revisions jump by this at the least. They jump past the lost ones anyway, unless the clock"
          + " is behind.";
}
