package dev.arkdb.daemon.server;

import dev.arkdb.api.v1.Answer;
import dev.arkdb.api.v1.Call;
import dev.arkdb.api.v1.Failure;
import dev.arkdb.client.Tls;
import dev.arkdb.client.transport.Address;
import dev.arkdb.client.transport.Connection;
import dev.arkdb.daemon.consensus.Replica;
import dev.arkdb.daemon.consensus.Report;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Takes calls that need the primary towards it, and keeps them while there is none. */
final class Forwarder {
  /** Members that disagree for a moment on who is primary must not pass a call round for ever. */
  private static final int MAX_HOPS = 4;

  private static final long IDLE_NANOS = TimeUnit.MINUTES.toNanos(11);

  private static final class Hop {
    final Connection connection;
    long usedAt;

    Hop(Connection connection) {
      this.connection = connection;
    }
  }

  private final ProtocolThread thread;
  private final Replica replica;
  private final @Nullable Tls tls;
  private final Consumer<Request> executeHere;
  private final Map<String, Hop> hops = new HashMap<>();
  private List<Request> parked = new ArrayList<>();

  /** Calls that a broken connection gave back. They wait for a tick, so as not to spin. */
  private final List<Request> bounced = new ArrayList<>();

  Forwarder(
      ProtocolThread thread, Replica replica, @Nullable Tls tls, Consumer<Request> executeHere) {
    this.thread = thread;
    this.replica = replica;
    this.tls = tls;
    this.executeHere = executeHere;
  }

  void park(Request request) {
    parked.add(request);
  }

  /** Sends on what is parked, if there is now a way. Returns whether the replica took any. */
  boolean flush() {
    if (parked.isEmpty() || (!replica.isPrimary() && replica.nextHop() == null)) {
      return false;
    }
    List<Request> requests = parked;
    parked = new ArrayList<>();
    for (Request request : requests) {
      if (replica.isPrimary()) {
        executeHere.accept(request);
      } else if (!attempt(request, Integer.MAX_VALUE, answer -> relay(request, answer))) {
        request.fail(
            Failure.Code.UNAVAILABLE,
            "The call found no way to the primary. Nothing changed. Try again.");
      }
    }
    return replica.isPrimary();
  }

  void tick() {
    long now = thread.now();
    parked.addAll(bounced);
    bounced.clear();
    hops.values().stream()
        .filter(hop -> now - hop.usedAt > IDLE_NANOS)
        .forEach(hop -> hop.connection.close());
    hops.values().removeIf(hop -> hop.connection.hasEnded());
    if (parked.isEmpty()) {
      return;
    }
    Report report = replica.report();
    boolean outside =
        report.primary() == 0 && (report.self().member().name().isEmpty() || replica.isCopy());
    String cause =
        outside
            ? "This member cannot serve the call. " + report.self().note()
            : "This member found no primary in time. Nothing changed. A majority of the voters must"
                + " be up and connected; see `ark status`.";
    parked.removeIf(
        request -> {
          boolean over = outside || now >= request.deadline;
          if (over) {
            request.fail(Failure.Code.UNAVAILABLE, cause);
          }
          return over;
        });
  }

  /** Sends a call one step towards the primary, if there is a way. The answer is a later event. */
  boolean attempt(Request request, int maxMillis, Consumer<Answer> then) {
    String next = replica.nextHop();
    int taken = request.call.getHops();
    Connection connection =
        next == null || taken < 0 || taken >= MAX_HOPS ? null : connection(next);
    if (connection == null) {
      return false;
    }
    long left = TimeUnit.NANOSECONDS.toMillis(request.deadline - thread.now());
    Call onward =
        request.call.toBuilder()
            .setHops(taken + 1)
            .setTimeoutMillis((int) Math.max(1, Math.min(left, maxMillis)))
            .build();
    connection.call(onward).thenAcceptAsync(then, thread);
    return true;
  }

  private void relay(Request request, Answer answer) {
    String next = replica.nextHop();
    Hop hop = next == null ? null : hops.get(next);
    boolean wayIsGood = hop != null && hop.connection.isReady();
    if (answer.getFailure().getCode() == Failure.Code.UNAVAILABLE && !wayIsGood) {
      bounced.add(request);
    } else if (answer.hasGet() || answer.hasScan()) {
      request.answerIfRoom(answer::toBuilder);
    } else {
      request.answer(answer.toBuilder());
    }
  }

  private @Nullable Connection connection(String address) {
    Hop hop = hops.get(address);
    if (hop == null || hop.connection.hasEnded()) {
      try {
        hop = new Hop(Connection.open(Address.parse(address), tls, thread.loop()));
      } catch (IllegalArgumentException malformed) {
        return null;
      }
      hops.put(address, hop);
    }
    hop.usedAt = thread.now();
    return hop.connection;
  }

  void close() {
    hops.values().forEach(hop -> hop.connection.close());
  }
}
