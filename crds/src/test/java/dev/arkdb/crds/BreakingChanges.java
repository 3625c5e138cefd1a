package dev.arkdb.crds;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds what in a newer schema would refuse, drop or reinterpret a resource that an older one took.
 */
final class BreakingChanges {
  private static final List<String> FIXED =
      List.of(
          "type",
          "default",
          "x-kubernetes-int-or-string",
          "x-kubernetes-list-type",
          "x-kubernetes-list-map-keys");
  private static final List<String> UPPER_BOUNDS =
      List.of("maximum", "maxLength", "maxItems", "maxProperties");
  private static final List<String> LOWER_BOUNDS =
      List.of("minimum", "minLength", "minItems", "minProperties");

  /** These take the place of "required", and hold for every resource that had those fields. */
  private static final List<String> HARMLESS =
      List.of(
          "has(self.claimName) != has(self.s3)",
          "has(self.claimName) != has(self.s3) && has(self.claimName) == has(self.path)");

  /** Like {@link Sizes#PATTERN}, this refuses only quantities that never worked. */
  private static final Pattern GUARD =
      Pattern.compile("!?string\\([.\\w]+\\)" + Pattern.quote(Sizes.IS_VAST) + " (&&|\\|\\|) ");

  private BreakingChanges() {}

  static List<String> between(String path, JsonNode old, JsonNode now) {
    if (now.isMissingNode()) {
      return List.of(path + " is gone");
    }
    var found = new ArrayList<String>();
    FIXED.stream()
        .filter(key -> !old.path(key).toString().equals(now.path(key).toString()))
        .forEach(key -> found.add(path + " has another " + key));
    UPPER_BOUNDS.stream()
        .filter(
            key ->
                now.path(key).asDouble(Double.MAX_VALUE) < old.path(key).asDouble(Double.MAX_VALUE))
        .forEach(key -> found.add(path + " has a lower " + key));
    LOWER_BOUNDS.stream()
        .filter(
            key ->
                now.path(key).asDouble(-Double.MAX_VALUE)
                    > old.path(key).asDouble(-Double.MAX_VALUE))
        .forEach(key -> found.add(path + " has a higher " + key));
    if (now.has("pattern")
        && !now.path("pattern").asText().equals(Sizes.PATTERN)
        && !now.path("pattern").equals(old.path("pattern"))) {
      found.add(path + " has another pattern");
    }
    if (now.has("enum")
        && !(old.has("enum") && texts(now.path("enum")).containsAll(texts(old.path("enum"))))) {
      found.add(path + " allows fewer values");
    }
    if (!texts(old.path("required")).containsAll(texts(now.path("required")))) {
      found.add(path + " requires more");
    }
    if (!rules(now).stream()
        .allMatch(rule -> rules(old).contains(rule) || HARMLESS.contains(rule))) {
      found.add(path + " has a new rule");
    }
    old.path("properties")
        .properties()
        .forEach(
            field ->
                found.addAll(
                    between(
                        path + "." + field.getKey(),
                        field.getValue(),
                        now.path("properties").path(field.getKey()))));
    Stream.of("items", "additionalProperties")
        .filter(old::has)
        .forEach(key -> found.addAll(between(path + "[]", old.get(key), now.path(key))));
    return found;
  }

  private static List<String> rules(JsonNode schema) {
    return schema.path("x-kubernetes-validations").findValuesAsText("rule").stream()
        .map(
            rule ->
                GUARD
                    .matcher(rule)
                    .replaceAll("")
                    .replace("!(isQuantity(string(self)))", "!isQuantity(string(self))"))
        .toList();
  }

  private static List<String> texts(JsonNode list) {
    return IntStream.range(0, list.size()).mapToObj(i -> list.get(i).asText()).toList();
  }
}
