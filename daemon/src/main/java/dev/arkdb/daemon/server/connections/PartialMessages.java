package dev.arkdb.daemon.server.connections;

import dev.arkdb.client.transport.Channels;
import dev.arkdb.daemon.server.admission.MemoryBudget;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * Bounds the memory of messages that are still arriving on streams. gRPC gathers a whole message
 * before anyone can refuse it, so a thousand large ones at once would exhaust memory. When room is
 * short, a connection needs a turn to go on with a large message; until then its socket is not
 * read, and TCP slows the sender.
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
  private final MemoryBudget budget;
  private final Map<InboundConnection, Turn> turns = new LinkedHashMap<>();
  private final Map<InboundConnection, Long> waitingSince = new LinkedHashMap<>();
  private long total;

  PartialMessages(ProtocolThread thread, MemoryBudget budget) {
    this.thread = thread;
    this.budget = budget;
  }

  long total() {
    return total;
  }

  boolean mayReadMuch(InboundConnection connection) {
    return !isShortOfRoom() || connection.isExpected() || turns.containsKey(connection);
  }

  void count(InboundConnection connection, long change) {
    connection.partialBytes += change;
    total += change;
    if (connection.partialBytes < LARGE_BYTES) {
      turns.remove(connection);
      if (waitingSince.remove(connection) != null) {
        connection.resume(InboundConnection.Pause.FOR_MEMORY);
      }
    } else if (change > 0) {
      connection.arrivedAt = thread.now();
      if (!mayReadMuch(connection)
          && waitingSince.putIfAbsent(connection, connection.arrivedAt) == null) {
        connection.pause(InboundConnection.Pause.FOR_MEMORY);
      }
      // The messages of one connection's streams arrive interleaved, so none can be made to wait.
      if (total > 2 * budget.limit()
          && connection.partialBytes > Channels.MAX_MESSAGE_BYTES + LARGE_BYTES) {
        connection.hangUp();
      }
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
      Map.Entry<InboundConnection, Long> next = waiting.next();
      // One at a time, or reading what will be refused would crowd out the work.
      boolean overdue = turns.isEmpty() && now - next.getValue() > PATIENCE;
      if (!budget.hasRoomForLargeCalls() && !overdue) {
        return;
      }
      InboundConnection connection = next.getKey();
      waiting.remove();
      turns.put(connection, new Turn(now, connection.partialBytes));
      connection.resume(InboundConnection.Pause.FOR_MEMORY);
    }
  }

  /** When memory is full of halves, a sender keeps its turn until its message is whole. */
  private boolean isOver(InboundConnection connection, Turn turn, long now) {
    long age = now - turn.startedAt();
    if (age < TURN_NANOS || connection.isPaused()) {
      return false;
    }
    boolean trickles =
        connection.partialBytes - turn.partialBytes() < LARGE_BYTES * (age / TURN_NANOS);
    return total < budget.limit() || trickles;
  }

  /** A sender that has stopped in mid-message must not hold memory that others need. */
  void hangUpOnSilent(Collection<InboundConnection> connections) {
    if (total >= budget.limit() / 2) {
      long now = thread.now();
      connections.stream()
          .filter(connection -> connection.partialBytes >= LARGE_BYTES && !connection.isPaused())
          .filter(connection -> now - connection.arrivedAt > MAX_SILENCE)
          .forEach(InboundConnection::hangUp);
    }
  }

  private boolean isShortOfRoom() {
    return total >= budget.limit() / 2 || !budget.hasRoomForLargeCalls();
  }
}
