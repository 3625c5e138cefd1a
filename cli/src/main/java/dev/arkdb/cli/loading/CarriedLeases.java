package dev.arkdb.cli.loading;

import dev.arkdb.cli.records.BadRecord;
import dev.arkdb.cli.records.Expiry;
import dev.arkdb.client.Batch;
import dev.arkdb.client.LeaseInfo;
import dev.arkdb.client.Leases;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The leases of imported keys. Each keeps its id, so that its holder can go on renewing it. */
final class CarriedLeases {
  private final Leases leases;
  private final @Nullable Duration fallback;

  /** Those that ended during the import, and must not begin again. */
  private final Set<Long> ended = new HashSet<>();

  private @Nullable Map<Long, Duration> living;

  /** The fallback is the time to live of a lease whose source does not tell. */
  CarriedLeases(Leases leases, @Nullable Duration fallback) {
    this.leases = leases;
    this.fallback = fallback;
  }

  /**
   * Whether a key with this lease is still to be stored.
   *
   * @throws BadRecord if that cannot be known
   */
  boolean isAlive(Expiry expiry, long line) {
    Expiry.Term term = expiry.term();
    Duration own = living().get(expiry.lease());
    if (own == null) {
      return !ended.contains(expiry.lease()) && termOf(expiry, line).end().isAfter(Instant.now());
    } else if (term != null && !term.timeToLive().equals(own)) {
      throw new BadRecord(
          line,
          "The set has another lease with the id %s. Revoke it, or let it end."
              .formatted(HexFormat.of().toHexDigits(expiry.lease())));
    }
    return true;
  }

  /** Adds a grant unless the set has the lease, or {@code granting} shows that the batch does. */
  void grant(Expiry expiry, Batch batch, Map<Long, Duration> granting) {
    if (!living().containsKey(expiry.lease()) && !granting.containsKey(expiry.lease())) {
      Expiry.Term term = termOf(expiry, 0);
      // The source's clock may be ahead of this one.
      Duration left =
          Collections.min(List.of(Duration.between(Instant.now(), term.end()), term.timeToLive()));
      batch.grant(expiry.lease(), term.timeToLive(), left);
      granting.put(expiry.lease(), term.timeToLive());
    }
  }

  void granted(Map<Long, Duration> granting) {
    granting.forEach((id, timeToLive) -> living().put(id, timeToLive));
  }

  /** Asks the set again, after a write has shown that it changed. */
  void refresh() {
    Set<Long> before = living().keySet();
    living = null;
    before.stream().filter(id -> !living().containsKey(id)).forEach(ended::add);
  }

  private Expiry.Term termOf(Expiry expiry, long line) {
    if (expiry.term() == null && fallback != null) {
      return new Expiry.Term(fallback, Instant.now().plus(fallback));
    } else if (expiry.term() == null) {
      throw new BadRecord(
          line,
          "The key had a lease or a session, and the dump does not say when that ends. Give such"
              + " keys a time, as with --lease-ttl 30s. An import from etcd://HOST:PORT, or of a"
              + " new \"ark export -o json\", needs none.");
    }
    return Objects.requireNonNull(expiry.term());
  }

  private Map<Long, Duration> living() {
    if (living == null) {
      var listed = new HashMap<Long, Duration>();
      for (LeaseInfo lease : leases.list()) {
        listed.put(lease.id(), lease.timeToLive());
      }
      living = listed;
    }
    return living;
  }
}
