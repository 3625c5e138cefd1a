package dev.arkdb.daemon.consensus.state;

import java.time.Duration;

/** What has lately happened to this member in its set, and for how long each such fact holds. */
public final class Standing {
  private final Clock clock;
  private boolean retiring;
  private boolean stranded;
  private long caughtUpAt = Clock.NEVER;
  private long toldRemovedAt = Clock.NEVER;
  private long steppedDownAt = Clock.NEVER;

  Standing(Clock clock) {
    this.clock = clock;
  }

  /** Says that the process is about to stop. */
  public void retire() {
    retiring = true;
  }

  public boolean isRetiring() {
    return retiring;
  }

  /** Says that this member holds all that a working primary has committed. */
  public void caughtUp() {
    caughtUpAt = clock.now();
    stranded = false;
  }

  public boolean isCaughtUp() {
    return clock.within(caughtUpAt, 1);
  }

  public Duration sinceCaughtUp() {
    return Duration.ofNanos(clock.now() - caughtUpAt);
  }

  /** Says that this member has committed entries that the set has gone on without (R8). */
  public void strand() {
    stranded = true;
  }

  public boolean isStranded() {
    return stranded;
  }

  public void toldRemoved() {
    toldRemovedAt = clock.now();
  }

  public void forgetRemoval() {
    toldRemovedAt = Clock.NEVER;
  }

  /** The news lapses unless it is repeated, because it may have come from a deposed primary. */
  public boolean isRemoved() {
    return clock.within(toldRemovedAt, 3);
  }

  public void steppedDownOnRequest() {
    steppedDownAt = clock.now();
  }

  /** Whether it waives its priority, so that the role does not come straight back. */
  public boolean isResting() {
    return clock.within(steppedDownAt, 60);
  }
}
