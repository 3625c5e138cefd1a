package dev.arkdb.daemon.server;

import dev.arkdb.client.transport.Channels;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * Bounds the memory of messages that are still arriving. gRPC gathers a whole message before anyone
 * can refuse it, so a thousand large ones at once would exhaust memory. When room is short, a
 * connection needs a turn to go on with a large message; until then its socket is not read, and TCP
 * slows the sender.
 */
final class PartialMessages {
  private static final int LARGE_BYTES = 16 << 10;
  private static final int TURNS = 4;

  /** A slow sender's bytes gather in its socket while it waits, so short turns cost it little. */
  private static final long TURN_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  /** After this a message is read though its call may be refused, so that the caller hears soon. */
  private static final long PATIENCE = TimeUnit.SECONDS.toNanos(1);

  private static final long MAX_SILENCE = TimeUnit.SECONDS.toNanos(10);

  private record Turn(long startedAt, long partialBytes) {}

  private final ProtocolThread thread;
  private final Budget budget;
  private final Map<Inlet, Turn> turns = new LinkedHashMap<>();
  private final Map<Inlet, Long> waitingSince = new LinkedHashMap<>();
  private long total;

  PartialMessages(ProtocolThread thread, Budget budget) {
    this.thread = thread;
    this.budget = budget;
  }

  long total() {
    return total;
  }

  boolean mayReadMuch(Inlet inlet) {
    return !isShortOfRoom() || inlet.isExpected() || turns.containsKey(inlet);
  }

  void count(Inlet inlet, long change) {
    inlet.partialBytes += change;
    total += change;
    if (inlet.partialBytes < LARGE_BYTES) {
      turns.remove(inlet);
      if (waitingSince.remove(inlet) != null) {
        inlet.resume(Inlet.Pause.FOR_MEMORY);
      }
    } else if (change > 0) {
      inlet.arrivedAt = thread.now();
      if (!mayReadMuch(inlet) && waitingSince.putIfAbsent(inlet, inlet.arrivedAt) == null) {
        inlet.pause(Inlet.Pause.FOR_MEMORY);
      }
      if (total > budget.limit() && inlet.partialBytes > Channels.MAX_MESSAGE_BYTES + LARGE_BYTES) {
        shed(inlet);
      }
    }
  }

  /** The messages of one connection's calls arrive interleaved, so none can be made to wait. */
  private void shed(Inlet inlet) {
    Arrival newest = null;
    for (Arrival arrival : inlet.arrivals) {
      newest = arrival.canBeRefused() ? arrival : newest;
    }
    if (newest != null) {
      newest.refuse();
    } else if (total > 2 * budget.limit()) {
      inlet.hangUp();
    }
  }

  void flush() {
    if (waitingSince.isEmpty()) {
      return;
    }
    long now = thread.now();
    turns.entrySet().removeIf(turn -> isOver(turn.getKey(), turn.getValue(), now));
    var waiting = waitingSince.entrySet().iterator();
    while (turns.size() < TURNS && waiting.hasNext()) {
      Map.Entry<Inlet, Long> next = waiting.next();
      // One at a time, or reading what will be refused would crowd out the work.
      boolean overdue = turns.isEmpty() && now - next.getValue() > PATIENCE;
      if (!budget.hasRoomForLargeCalls() && !overdue) {
        return;
      }
      Inlet inlet = next.getKey();
      waiting.remove();
      turns.put(inlet, new Turn(now, inlet.partialBytes));
      inlet.resume(Inlet.Pause.FOR_MEMORY);
    }
  }

  /** When memory is full of halves, a sender keeps its turn until its message is whole. */
  private boolean isOver(Inlet inlet, Turn turn, long now) {
    long age = now - turn.startedAt();
    if (age < TURN_NANOS || inlet.isPaused()) {
      return false;
    }
    boolean trickles = inlet.partialBytes - turn.partialBytes() < LARGE_BYTES * (age / TURN_NANOS);
    return total < budget.limit() || trickles;
  }

  /** A sender that has stopped in mid-message must not hold memory that others need. */
  void hangUpOnSilent(Collection<Inlet> inlets) {
    if (total >= budget.limit() / 2) {
      long now = thread.now();
      inlets.stream()
          .filter(inlet -> inlet.partialBytes >= LARGE_BYTES && !inlet.isPaused())
          .filter(inlet -> now - inlet.arrivedAt > MAX_SILENCE)
          .forEach(Inlet::hangUp);
    }
  }

  private boolean isShortOfRoom() {
    return total >= budget.limit() / 2 || !budget.hasRoomForLargeCalls();
  }
}
