package dev.arkdb.crds;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Max;
import io.fabric8.generator.annotation.Min;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;

/** Backups on a schedule. */
public record BackupSpec(
    @Required
        @Size(max = 100)
        @Pattern("^(@[a-z]+|\\S+( +\\S+){4})$")
        @JsonPropertyDescription("When, in UTC, as in a CronJob: \"0 3 * * *\", or @hourly.")
        String schedule,
    @Required
        @Size(min = 1, max = 253)
        @JsonPropertyDescription(
            "A PersistentVolumeClaim of your own, so that the backups outlive the set. They go into"
                + " a folder with the set's name.")
        String claimName,
    @Min(1)
        @Max(10_000)
        @JsonPropertyDescription(
            "How many backups to keep. Older ones go only after a new one is whole. If absent, 7.")
        Integer keep) {
  public BackupSpec {
    schedule = requireNonNullElse(schedule, "");
    claimName = requireNonNullElse(claimName, "");
    keep = requireNonNullElse(keep, 7);
  }
}
