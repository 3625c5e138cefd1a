package dev.arkdb.operator.reconcile;

import com.fasterxml.jackson.databind.JsonNode;
import dev.arkdb.crds.Sizes;
import io.fabric8.kubernetes.api.model.Quantity;
import java.util.List;
import java.util.stream.IntStream;

/** Tells an object that someone changed from one that the API server merely completed. */
final class Drift {
  private Drift() {}

  /** Whether everything in {@code wanted} is in {@code actual}. */
  static boolean covers(JsonNode actual, JsonNode wanted) {
    if (wanted.isObject()) {
      return wanted.properties().stream()
          .allMatch(field -> covers(actual.path(field.getKey()), field.getValue()));
    }
    if (wanted.isArray()) {
      return actual.size() == wanted.size()
          && IntStream.range(0, wanted.size()).allMatch(i -> covers(actual.path(i), wanted.get(i)));
    }
    if (actual.isMissingNode()) {
      return List.of("", "0", "false", "null").contains(wanted.asText());
    }
    return actual.asText().equals(wanted.asText())
        || sameQuantity(actual.asText(), wanted.asText());
  }

  /** The API server stores 1024Mi as 1Gi. */
  private static boolean sameQuantity(String one, String other) {
    try {
      return Sizes.isQuantity(one)
          && Sizes.isQuantity(other)
          && new Quantity(one).compareTo(new Quantity(other)) == 0;
    } catch (IllegalArgumentException | ArithmeticException e) {
      return false;
    }
  }
}
