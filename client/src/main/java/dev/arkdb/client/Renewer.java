package dev.arkdb.client;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Operation;
import dev.arkdb.client.routing.Router;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.RejectedExecutionException;

/** Renews all the leases that a client holds, many in each write. It runs on the client's loop. */
final class Renewer {
  private static final long TICK_MILLIS = 50;
  private static final int PER_WRITE = 500;

  /** A write that is stuck is given up and made anew, so that it does not hold the next back. */
  private static final Duration TIMEOUT = Duration.ofSeconds(5);

  private final Router router;
  private final Options options;
  private final Set<Lease> leases = new LinkedHashSet<>();
  private final Set<Lease> renewing = new HashSet<>();
  private final Runnable stop = this::endAll;
  private boolean ticking;

  Renewer(Router router, Options options) {
    this.router = router;
    this.options = options.timeout(TIMEOUT);
  }

  void add(Lease lease) {
    try {
      router.loop().execute(() -> begin(lease));
    } catch (RejectedExecutionException clientIsClosed) {
      lease.end();
    }
  }

  private void begin(Lease lease) {
    if (router.isClosed()) {
      lease.end();
      return;
    }
    leases.add(lease);
    router.closeListeners().add(stop);
    if (!ticking) {
      tick();
    }
  }

  private void endAll() {
    List.copyOf(leases).forEach(Lease::end);
  }

  private void tick() {
    leases.removeIf(Lease::isOver);
    ticking = !leases.isEmpty() && !router.isClosed();
    if (!ticking) {
      return;
    }
    router.loop().schedule(this::tick, TICK_MILLIS, MILLISECONDS);
    long now = System.nanoTime();
    var due = new ArrayList<Lease>();
    for (Lease lease : leases) {
      if (lease.isInDoubt(now)) {
        lease.doubt();
      }
      if (lease.age(now) >= 1.0 / 3 && renewing.add(lease)) {
        due.add(lease);
      }
    }
    for (int from = 0; from < due.size(); from += PER_WRITE) {
      renew(due.subList(from, Math.min(due.size(), from + PER_WRITE)), now);
    }
  }

  private void renew(List<Lease> due, long sentAt) {
    var batch = new Batch();
    due.forEach(lease -> batch.add(Operation.newBuilder().setRenew(lease.id()), Condition.NONE));
    Call call = Call.newBuilder().setWrite(batch.toRequest()).build();
    router
        .submitAlways(call, options.settings)
        .whenComplete(
            (answer, error) -> {
              for (int i = 0; i < due.size(); i++) {
                renewing.remove(due.get(i));
                if (answer != null && answer.getWrite().getResults(i).getExisted()) {
                  due.get(i).renewed(sentAt);
                } else if (answer != null) {
                  due.get(i).end();
                }
              }
            });
  }
}
