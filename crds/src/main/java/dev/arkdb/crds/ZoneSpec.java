package dev.arkdb.crds;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Max;
import io.fabric8.generator.annotation.Min;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One zone, and what its members have in common. */
public record ZoneSpec(
    @Required
        @Size(max = 63)
        @Pattern("^" + NAME + "$")
        @JsonPropertyDescription(
            "The value of the zone label on the nodes, and of the members' tag zone.")
        String name,
    @Size(min = 1, max = 63)
        @JsonPropertyDescription(
            "The members' tag dataCenter. Members prefer to pull from their own data center.")
        @Nullable String dataCenter,
    @Min(1)
        @Max(MAX_PRIORITY)
        @JsonPropertyDescription(
            "The primary hands over to a voter with a higher priority. If absent, 1.")
        Integer priority,
    @Min(0)
        @Max(ReplicaSetSpec.MAX_MEMBERS)
        @JsonPropertyDescription(
            "How many of spec.members run here. If absent, an even share of those that no zone"
                + " fixes.")
        @Nullable Integer members,
    @Size(max = 14)
        @ValidationRule(
            value = "!('zone' in self) && !('dataCenter' in self)",
            message = "set the tags zone and dataCenter through the zone's name and dataCenter")
        @JsonPropertyDescription("More tags for these members, for write concerns to count.")
        Map<String, String> tags) {

  /** What Kubernetes allows as the value of a label. */
  public static final String NAME = "[A-Za-z0-9]([-A-Za-z0-9_.]{0,61}[A-Za-z0-9])?";

  public static final int MAX_PRIORITY = 1000;

  public ZoneSpec {
    name = requireNonNullElse(name, "");
    priority = requireNonNullElse(priority, 1);
    tags = requireNonNullElse(tags, Map.of());
  }
}
