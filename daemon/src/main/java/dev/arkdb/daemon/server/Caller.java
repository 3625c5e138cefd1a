package dev.arkdb.daemon.server;

import dev.arkdb.client.Tls;
import java.util.concurrent.atomic.AtomicLong;

/** What gets a fair share: a client's connection, or one such at a member that forwards for it. */
final class Caller {
  private static final AtomicLong SERIALS = new AtomicLong();

  final long serial = SERIALS.incrementAndGet();
  final Tls.Role role;
  final Unsent.Account answers;

  /** Its part of the {@link Budget}. */
  long held;

  /** The weight of its calls that the {@link Forwarder} has sent on. */
  long forwarded;

  /** The weight of a write that was refused for want of memory, until there is room again. */
  long refusedWeight;

  private long answerWeight = 512;

  Caller(Tls.Role role, Unsent.Account answers) {
    this.role = role;
    this.answers = answers;
  }

  /** What the answer to its next read is likely to weigh. */
  long answerWeight() {
    return answerWeight;
  }

  void noteAnswer(long weight) {
    answerWeight = Math.max(weight, (answerWeight + weight) / 2);
  }
}
