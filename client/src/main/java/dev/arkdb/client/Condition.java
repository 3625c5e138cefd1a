package dev.arkdb.client;

import dev.arkdb.api.v1.Operation;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What must hold of a key for a write to apply. If not, {@link ConditionFailedException}. */
public final class Condition {
  /** Always holds. */
  public static final Condition NONE = new Condition(null);

  /** The key does not exist. */
  public static final Condition ABSENT =
      new Condition(dev.arkdb.api.v1.Condition.newBuilder().setAbsent(true).build());

  private final dev.arkdb.api.v1.@Nullable Condition message;

  private Condition(dev.arkdb.api.v1.@Nullable Condition message) {
    this.message = message;
  }

  /** The key exists, and has this version. */
  public static Condition version(Version version) {
    return new Condition(
        dev.arkdb.api.v1.Condition.newBuilder().setVersion(version.toGtid()).build());
  }

  /** The key is still as a {@code get} found it, present or not. */
  public static Condition unchanged(Optional<Item> read) {
    return read.map(item -> version(item.version())).orElse(ABSENT);
  }

  Operation guard(Operation.Builder operation) {
    return (message == null ? operation : operation.setCondition(message)).build();
  }
}
