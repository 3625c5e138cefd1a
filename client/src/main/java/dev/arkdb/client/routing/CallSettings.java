package dev.arkdb.client.routing;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The part of a call's options that decides where it goes, and for how long it is tried. */
public record CallSettings(
    String writeConcern,
    boolean linearizable,
    Preference readFrom,
    Duration timeout,
    @Nullable Affinity affinity) {
  public CallSettings with(Affinity member) {
    return new CallSettings(writeConcern, linearizable, readFrom, timeout, member);
  }
}
