package dev.arkdb.crds;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Required;
import org.jspecify.annotations.Nullable;

/** One member, in the status. */
@JsonInclude(JsonInclude.Include.NON_NULL)
@JsonIgnoreProperties(ignoreUnknown = true)
public record MemberState(
    @Required @JsonPropertyDescription("The name of the member, and of its pod.") String name,
    @JsonPropertyDescription("PRIMARY, SECONDARY, JOINING or UNREACHABLE.") String role,
    @JsonPropertyDescription("Whether it has a vote.") boolean voting,
    @JsonPropertyDescription("Whether it is in the configuration and caught up.") boolean ready,
    @JsonPropertyDescription("The release that it runs.") @Nullable String release,
    @JsonPropertyDescription("The highest feature level that its release supports.")
        @Nullable Integer featureLevel,
    @JsonPropertyDescription("Why it is not ready.") @Nullable String note) {}
