package dev.arkdb.cli.data;

import dev.arkdb.cli.output.Json;
import dev.arkdb.cli.output.Output;
import dev.arkdb.client.ArkClient;
import dev.arkdb.client.ArkException;
import dev.arkdb.client.Item;
import dev.arkdb.client.LeaseInfo;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.Map;

/** Writes items as a dump, in which each leased key says when it ends. */
final class LeaseTerms {
  private final ArkClient ark;
  private final boolean mayLackPrimary;
  private final Map<Long, LeaseInfo> living = new HashMap<>();
  private Instant listedAt = Instant.EPOCH;
  private boolean unknown;

  LeaseTerms(ArkClient ark, boolean mayLackPrimary) {
    this.ark = ark;
    this.mayLackPrimary = mayLackPrimary;
  }

  Json.Fields json(Item item) {
    Json.Fields json = RangeArguments.json(item);
    if (item.lease() == 0 || !listed()) {
      return json;
    }
    LeaseInfo lease = living.get(item.lease());
    // The list is later than the scan's moment, so a lease that it lacks has ended.
    return lease == null
        ? json.and("expires", listedAt)
        : json.and("ttlMillis", lease.timeToLive().toMillis())
            .and("expires", listedAt.plus(lease.remaining()));
  }

  private boolean listed() {
    if (listedAt.equals(Instant.EPOCH)) {
      try {
        ark.leases().list().forEach(lease -> living.put(lease.id(), lease));
      } catch (ArkException e) {
        if (!mayLackPrimary) {
          throw e;
        }
        // Failing here would keep a user from exporting a set that has lost its majority.
        unknown = true;
        Output.note("No primary could say when the leases end. An import will need --lease-ttl.");
      }
      listedAt = Instant.now().truncatedTo(ChronoUnit.MILLIS);
    }
    return !unknown;
  }
}
