package dev.arkdb.crds;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import io.fabric8.kubernetes.api.model.Quantity;
import org.jspecify.annotations.Nullable;

/** Each member's volume. */
public record StorageSpec(
    @ValidationRule(
            value =
                Sizes.IS_QUANTITY + " && quantity(string(self)).compareTo(quantity('256Mi')) >= 0",
            message = "use a size of at least 256Mi, such as 10Gi")
        @ValidationRule(
            value =
                "!("
                    + Sizes.IS_QUANTITY
                    + ") || quantity(string(self)).compareTo(quantity(string(oldSelf))) >= 0",
            message = "volumes cannot shrink: keep the size, or raise it")
        @Default(SIZE)
        @JsonPropertyDescription(
            "The size of each volume. It can be raised if the storage class allows expansion, and"
                + " never lowered.")
        Quantity size,
    @Size(max = 253)
        @JsonPropertyDescription(
            "The storage class. If absent, the cluster's default. A change moves the members to new"
                + " volumes, one at a time, and deletes the old claims.")
        @Nullable String className,
    @JsonPropertyDescription(
            "What becomes of the volumes when this resource is deleted. If absent, Retain: a"
                + " resource of the same name takes them up again.")
        WhenDeleted whenDeleted) {

  private static final String SIZE = "10Gi";
  static final StorageSpec DEFAULT = new StorageSpec(new Quantity(SIZE), null, WhenDeleted.RETAIN);

  /** The fate of the volumes. */
  public enum WhenDeleted {
    @JsonProperty("Retain")
    RETAIN,
    @JsonProperty("Delete")
    DELETE
  }

  public StorageSpec {
    size = requireNonNullElse(size, new Quantity(SIZE));
    whenDeleted = requireNonNullElse(whenDeleted, WhenDeleted.RETAIN);
  }
}
