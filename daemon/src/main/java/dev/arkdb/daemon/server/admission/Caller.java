package dev.arkdb.daemon.server.admission;

import dev.arkdb.client.Tls;
import java.util.concurrent.atomic.AtomicLong;

/** What gets a fair share: a client's connection, or one such at a member that forwards for it. */
public final class Caller {
  private static final AtomicLong SERIALS = new AtomicLong();

  public final long serial = SERIALS.incrementAndGet();
  public final Tls.Role role;
  public final UnsentBytes.Account answers;

  /** Its part of the {@link MemoryBudget}. */
  long held;

  /** The weight of a write that was refused for want of memory, until there is room again. */
  long refusedWeight;

  private long forwarded;
  private long answerWeight = 512;

  public Caller(Tls.Role role, UnsentBytes.Account answers) {
    this.role = role;
    this.answers = answers;
  }

  public boolean holdsNothing() {
    return held == 0;
  }

  /** Takes the weight of a write that was refused for want of memory, or 0 for another call. */
  public void noteRefusal(long weight) {
    refusedWeight = weight;
  }

  /** The weight of its calls that are on their way to the primary and back. */
  public long forwarded() {
    return forwarded;
  }

  public void countForwarded(long change) {
    forwarded += change;
  }

  /** What the answer to its next read is likely to weigh. */
  public long answerWeight() {
    return answerWeight;
  }

  void noteAnswer(long weight) {
    answerWeight = Math.max(weight, (answerWeight + weight) / 2);
  }
}
