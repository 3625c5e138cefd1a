package dev.arkdb.daemon.server.peers;

import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.daemon.codec.EnvelopeEncoder;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.consensus.messages.Envelope;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.server.health.Metrics;
import dev.arkdb.daemon.server.thread.ProtocolThread;
import dev.arkdb.daemon.wire.WireEnvelope;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Carries the replica's messages. While a member cannot be reached, what is meant for it is
 * dropped.
 */
public final class PeerLinks {
  private static final Logger LOG = LoggerFactory.getLogger(PeerLinks.class);
  private static final long MIN_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

  /** All that is known of one address. */
  private static final class Destination {
    @Nullable PeerLink link;
    long usedAt;
    long brokeAt;
    long pause;
    String complaint = "";
  }

  private final ProtocolThread thread;
  private final @Nullable Tls tls;
  private final long timeout;
  private final Metrics metrics;
  private final Replica replica;
  private final Map<String, Destination> destinations = new LinkedHashMap<>();

  public PeerLinks(
      ProtocolThread thread,
      @Nullable Tls tls,
      Duration electionTimeout,
      Metrics metrics,
      Replica replica) {
    this.thread = thread;
    this.tls = tls;
    this.timeout = electionTimeout.toNanos();
    this.metrics = metrics;
    this.replica = replica;
  }

  public void send(String address, Envelope envelope) {
    PeerLink link = linkTo(address);
    if (link != null) {
      WireEnvelope wire = EnvelopeEncoder.toWire(envelope);
      metrics.sent(address, wire.getSerializedSize());
      if (envelope.message() instanceof Message.Data) {
        link.addData(wire);
      } else {
        link.add(wire);
      }
    }
  }

  public boolean isSending(String address) {
    Destination destination = destinations.get(address);
    return destination != null && destination.link != null && destination.link.isSending();
  }

  public void dial(String address) {
    PeerLink link = linkTo(address);
    if (link != null) {
      link.add(WireEnvelope.getDefaultInstance());
    }
  }

  private @Nullable PeerLink linkTo(String address) {
    Destination destination = destinations.computeIfAbsent(address, key -> new Destination());
    destination.usedAt = thread.now();
    if (destination.link == null && thread.now() - destination.brokeAt >= destination.pause) {
      try {
        destination.link =
            new PeerLink(
                Address.parse(address),
                tls,
                thread,
                timeout,
                greeting -> replica.answered(address, greeting),
                reason -> broke(address, destination, reason));
      } catch (IllegalArgumentException malformed) {
        thread.execute(() -> broke(address, destination, String.valueOf(malformed.getMessage())));
      }
    }
    return destination.link;
  }

  /** A member that has just connected to us is worth trying at once. */
  void expect(String address) {
    Destination destination = destinations.get(address);
    if (destination != null) {
      destination.pause = 0;
    }
  }

  /**
   * A member's stream to us has broken. If ours to it broke first, the last messages on its stream
   * have since made it seem alive.
   */
  void lost(String address) {
    Destination destination = destinations.get(address);
    if (destination != null && destination.link == null) {
      replica.disconnected(address);
    }
  }

  public void flush() {
    for (Destination destination : destinations.values()) {
      if (destination.link != null) {
        destination.link.flush();
      }
    }
  }

  public void tick() {
    destinations.entrySet().removeIf(entry -> !keep(entry.getKey(), entry.getValue()));
  }

  public void close() {
    destinations.values().stream()
        .map(destination -> destination.link)
        .filter(Objects::nonNull)
        .forEach(PeerLink::close);
  }

  private boolean keep(String address, Destination destination) {
    PeerLink link = destination.link;
    if (thread.now() - destination.usedAt > 30 * timeout) {
      if (link != null) {
        link.close();
      }
      metrics.forget(address);
      return false;
    }
    if (link != null) {
      link.check();
      if (link.hasAnswered() && !destination.complaint.isEmpty()) {
        LOG.info("Connected to {}", address);
        destination.complaint = "";
      }
    }
    return true;
  }

  private void broke(String address, Destination destination, String reason) {
    boolean worked = destination.link != null && destination.link.hasAnswered();
    destination.link = null;
    destination.brokeAt = thread.now();
    if (worked) {
      // Dialling a primary that has just died would take the thread from the election.
      destination.pause = address.equals(replica.primaryAddress()) ? timeout / 10 : 0;
    } else {
      destination.pause = Math.min(Math.max(MIN_PAUSE_NANOS, 2 * destination.pause), timeout / 2);
    }
    if (!reason.equals(destination.complaint)) {
      LOG.info("No connection to {}: {}", address, reason);
      destination.complaint = reason;
    }
    replica.disconnected(address);
  }
}
