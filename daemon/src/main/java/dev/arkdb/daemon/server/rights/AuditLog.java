package dev.arkdb.daemon.server.rights;

import dev.arkdb.api.v1.Failure;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Write;
import dev.arkdb.daemon.server.health.Metrics;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Writes refused calls and changes of rights to the member's log, each kind at a bounded rate. */
public final class AuditLog {
  private static final Logger LOG = LoggerFactory.getLogger(AuditLog.class);
  private static final long PERIOD = TimeUnit.SECONDS.toNanos(10);
  static final int LINES_PER_PERIOD = 100;

  private final LongSupplier clock;
  private final Metrics metrics;
  private final Allowance refusals = new Allowance("refused calls");
  private final Allowance changes = new Allowance("changes of rights, which `ark log` lists,");

  public AuditLog(LongSupplier clock, Metrics metrics) {
    this.clock = clock;
    this.metrics = metrics;
  }

  /** A token that has ended is no news, since its client just logs in again. */
  public void refused(String from, String call, Failure failure) {
    if (failure.getReason() != Failure.Reason.BAD_TOKEN) {
      metrics.denied();
      if (refusals.takeLine()) {
        LOG.warn("Refused {} from {}: {}", call, from, failure.getMessage());
      }
    }
  }

  public void changed(String caller, Gtid version, Write.Deed deed) {
    if (changes.takeLine()) {
      LOG.info(
          "Rights changed at {} by {}: {} {}",
          version,
          caller.isEmpty() ? "a caller with no name" : caller,
          deed.op(),
          deed.detail());
    }
  }

  /** Says how many lines were left out, once their period is over. */
  public void sweep() {
    refusals.renew();
    changes.renew();
  }

  private final class Allowance {
    private final String subject;
    private long endsAt = Long.MIN_VALUE;
    private long lines;

    Allowance(String subject) {
      this.subject = subject;
    }

    boolean takeLine() {
      renew();
      return ++lines <= LINES_PER_PERIOD;
    }

    void renew() {
      if (clock.getAsLong() >= endsAt) {
        if (lines > LINES_PER_PERIOD) {
          LOG.warn("{} more {} were not logged.", lines - LINES_PER_PERIOD, subject);
        }
        endsAt = clock.getAsLong() + PERIOD;
        lines = 0;
      }
    }
  }
}
