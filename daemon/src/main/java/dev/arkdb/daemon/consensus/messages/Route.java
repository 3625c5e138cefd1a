package dev.arkdb.daemon.consensus.messages;

import java.util.ArrayList;
import java.util.List;

/**
 * A member's path to the primary: itself first, the primary last.
 *
 * @param term the primary's term
 */
public record Route(long term, List<Long> hops) {
  /** No primary is known, or the member lags too far to be a good source. */
  public static final Route NONE = new Route(0, List.of());

  public Route {
    hops = List.copyOf(hops);
  }

  /** Whether it ends at a primary that is not known to be deposed. */
  public boolean isCurrent(long maxKnownTermId) {
    return !hops.isEmpty() && term >= maxKnownTermId;
  }

  public boolean passesThrough(long member) {
    return hops.contains(member);
  }

  public long primary() {
    return hops.get(hops.size() - 1);
  }

  public Route from(long member) {
    var longer = new ArrayList<Long>(hops.size() + 1);
    longer.add(member);
    longer.addAll(hops);
    return new Route(term, longer);
  }
}
