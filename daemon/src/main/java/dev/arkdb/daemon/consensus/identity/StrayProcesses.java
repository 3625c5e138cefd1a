package dev.arkdb.daemon.consensus.identity;

import dev.arkdb.daemon.consensus.membership.ConfigurationRules;
import dev.arkdb.daemon.consensus.messages.Envelope;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.state.Clock;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Processes that speak in a member's name, though its address does not lead to them: a copy of its
 * directory, or the member itself after a move that the log lacks. They are kept only to be shown.
 */
public final class StrayProcesses {
  private static final int MAX_STRAYS = 64;

  private record Stray(long id, String advertised, long firstAt, long lastAt) {}

  private final Map<Long, Stray> byProcess = new LinkedHashMap<>();
  private final Clock clock;

  public StrayProcesses(Clock clock) {
    this.clock = clock;
  }

  void heard(Envelope envelope) {
    if (!(envelope.message() instanceof Message.Heartbeat)) {
      return;
    }
    byProcess.values().removeIf(stray -> !clock.within(stray.lastAt(), 3));

    Stray known = byProcess.get(envelope.process());
    if (ConfigurationRules.isPlain(envelope.advertised())
        && (known != null || byProcess.size() < MAX_STRAYS)) {
      long firstAt = known == null ? clock.now() : known.firstAt();
      byProcess.put(
          envelope.process(),
          new Stray(envelope.from(), envelope.advertised(), firstAt, clock.now()));
    }
  }

  /** Says that the sender is no stray after all. */
  void forget(Envelope envelope) {
    if (!byProcess.isEmpty()) {
      byProcess.remove(envelope.process());
    }
  }

  /** Where a member's strays listen. One that has just restarted is a stray only for a moment. */
  public List<String> of(long id) {
    var addresses = new ArrayList<String>();
    for (Stray stray : byProcess.values()) {
      if (stray.id() == id
          && clock.within(stray.lastAt(), 2)
          && stray.lastAt() - stray.firstAt() >= clock.timeouts(1)
          && !addresses.contains(stray.advertised())) {
        addresses.add(stray.advertised());
      }
    }
    return addresses;
  }
}
