package dev.arkdb.crds;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Max;
import io.fabric8.generator.annotation.Min;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import io.fabric8.kubernetes.api.model.ResourceRequirements;
import org.jspecify.annotations.Nullable;

/** Backups on a schedule. */
@ValidationRule(
    value = "has(self.claimName) != has(self.s3)",
    message = "give either claimName or s3")
public record BackupSpec(
    @Required
        @Size(max = 100)
        @Pattern("^(@[a-z]+|\\S+( +\\S+){4})$")
        @JsonPropertyDescription("When, in UTC, as in a CronJob: \"0 3 * * *\", or @hourly.")
        String schedule,
    @Size(min = 1, max = 253)
        @JsonPropertyDescription(
            "A PersistentVolumeClaim of your own, so that the backups outlive the set. They go into"
                + " a folder with the set's name.")
        @Nullable String claimName,
    @JsonPropertyDescription("Object storage for the backups, in place of a claim.")
        @Nullable S3Spec s3,
    @JsonPropertyDescription(
            "CPU and memory of a backup's pod. If absent: 100m of CPU requested, and 384Mi of"
                + " memory requested and as the limit.")
        @Nullable ResourceRequirements resources,
    @Min(1)
        @Max(10_000)
        @JsonPropertyDescription(
            "How many backups to keep. Older ones go only after a new one is whole. If absent, 7.")
        Integer keep) {
  public BackupSpec {
    schedule = requireNonNullElse(schedule, "");

    keep = requireNonNullElse(keep, 7);
  }
}
