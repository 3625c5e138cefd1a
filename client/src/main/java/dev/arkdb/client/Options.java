package dev.arkdb.client;

import static java.util.Objects.requireNonNull;

import dev.arkdb.client.routing.CallSettings;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How calls are made. Immutable: start from {@link #DEFAULT}, and give the result to {@link
 * ArkClient.Builder#options} or {@link ArkCollection#with}.
 */
public final class Options {
  /** Majority writes, linearizable reads, and 30 seconds for each call. */
  public static final Options DEFAULT =
      new Options(
          "majority", ReadConcern.LINEARIZABLE, ReadFrom.PRIMARY, null, Duration.ofSeconds(30));

  private static final Duration LONGEST = Duration.ofDays(24);

  private final String writeConcern;
  final ReadConcern readConcern;
  private final ReadFrom readFrom;
  final @Nullable Position after;
  final Duration timeout;
  final CallSettings settings;

  private Options(
      String writeConcern,
      ReadConcern readConcern,
      ReadFrom readFrom,
      @Nullable Position after,
      Duration timeout) {
    this.writeConcern = requireNonNull(writeConcern, "writeConcern");
    this.readConcern = requireNonNull(readConcern, "readConcern");
    this.readFrom = requireNonNull(readFrom, "readFrom");
    this.after = after;
    this.timeout = timeout;
    settings =
        new CallSettings(
            writeConcern,
            readConcern == ReadConcern.LINEARIZABLE,
            readFrom.preference,
            timeout,
            null);
  }

  /** "0", "1", any number of members, "majority", or a name that the set defines. */
  public Options writeConcern(String concern) {
    return new Options(concern, readConcern, readFrom, after, timeout);
  }

  public Options readConcern(ReadConcern concern) {
    return new Options(writeConcern, concern, readFrom, after, timeout);
  }

  public Options readFrom(ReadFrom members) {
    return new Options(writeConcern, readConcern, members, after, timeout);
  }

  /** Reads wait until they can see this write, and watches begin just after it. */
  public Options after(Version write) {
    return after(new Position(requireNonNull(write), ""));
  }

  /** As {@link #after(Version)}, and any other set than the position's refuses the call. */
  public Options after(Position saved) {
    return new Options(writeConcern, readConcern, readFrom, requireNonNull(saved), timeout);
  }

  Options withoutAfter() {
    return new Options(writeConcern, readConcern, readFrom, null, timeout);
  }

  /** How long a call may take, with all its retries. */
  public Options timeout(Duration limit) {
    if (limit.compareTo(Duration.ofMillis(1)) < 0 || limit.compareTo(LONGEST) > 0) {
      throw new IllegalArgumentException(
          "A timeout is between 1 ms and 24 days, not " + limit + ".");
    }
    return new Options(writeConcern, readConcern, readFrom, after, limit);
  }
}
