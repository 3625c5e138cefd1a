package dev.arkdb.daemon.consensus.contract;

import dev.arkdb.daemon.consensus.messages.Envelope;
import dev.arkdb.daemon.consensus.messages.Greeting;
import dev.arkdb.daemon.consensus.messages.Message;
import java.time.Instant;

/** What a replica asks of the world, beside its storage. No method may call the replica. */
public interface Effects {
  /** Things that an administrator would want to know of. */
  enum Event {
    STOOD,
    ELECTED,
    STEPPED_DOWN,
    HANDING_OVER,
    CHANGED_SOURCE,
    ROLLED_BACK,
    COPYING_SNAPSHOT,
    INSTALLED_SNAPSHOT,
    RECONFIGURED,
    IN_DOUBT,
    OUT_OF_DOUBT,
    WENT_BACK,
    DATA_DIFFERS
  }

  void send(String address, Envelope envelope);

  /** Whether {@link Message.Data} for this address still waits to leave. */
  boolean isSending(String address);

  /** Asks who is at an address. A {@link Greeting} comes back, as it does on any new connection. */
  void dial(String address);

  void note(Event event, String text);

  /** The time of day, from which numbers go on after a restore. No election or commit reads it. */
  Instant wallClock();
}
