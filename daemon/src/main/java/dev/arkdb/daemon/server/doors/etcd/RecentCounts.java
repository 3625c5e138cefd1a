package dev.arkdb.daemon.server.doors.etcd;

import dev.arkdb.daemon.log.Span;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * How many keys some ranges held at a revision. Each page of a list reports how many are left, and
 * counting them all again for every page would make a long list take the square of its length.
 */
final class RecentCounts {
  private static final int MOST = 512;
  private static final int LONGEST_BOUNDS = 4 << 10;

  /** A history that is ended and begun again uses its revisions a second time. */
  private static final long KEPT_NANOS = TimeUnit.SECONDS.toNanos(30);

  private record Counted(Span keys, long revision) {}

  private record Count(long keys, long at) {}

  private final Map<Counted, Count> counts = new LinkedHashMap<>();

  /** Null if it is not known. */
  @Nullable Long find(Span keys, long revision, long now) {
    Count count = counts.get(new Counted(keys, revision));
    return count == null || now - count.at() > KEPT_NANOS ? null : count.keys();
  }

  void add(Span keys, long revision, long count, long now) {
    if (keys.from().size() + keys.to().size() <= LONGEST_BOUNDS) {
      counts.put(new Counted(keys, revision), new Count(count, now));
    }
    if (counts.size() > MOST) {
      counts.remove(counts.keySet().iterator().next());
    }
  }
}
