package dev.arkdb.crds;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import java.util.Map;

/** A durability with a name. */
public record WriteConcernSpec(
    @Required
        @Size(max = 63)
        @Pattern("^" + NAME + "$")
        @ValidationRule(
            value = "self != 'majority'",
            message = "majority is built in: choose another name")
        @JsonPropertyDescription(
            "What a write gives as its write concern. It starts with a letter.")
        String name,
    @Required
        @Size(min = 1, max = 16)
        @ValidationRule(
            value = "self.all(tag, self[tag] >= 1)",
            message = "ask for at least 1 value of each tag")
        @JsonPropertyDescription(
            "For each tag, how many distinct values the members that hold the write must have.")
        Map<String, Integer> tags,
    @JsonPropertyDescription(
            "Whether the write must also reach a majority. If absent, true. False is quicker, but"
                + " the write is safe only while a member that holds it answers every election.")
        Boolean majority) {

  public static final String NAME = "[A-Za-z][-A-Za-z0-9_.]{0,62}";

  public WriteConcernSpec {
    name = requireNonNullElse(name, "");
    tags = requireNonNullElse(tags, Map.of());
    majority = requireNonNullElse(majority, true);
  }
}
