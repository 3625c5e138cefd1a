package dev.arkdb.daemon.consensus.election;

import static java.util.Objects.requireNonNull;

import dev.arkdb.daemon.consensus.commit.Acknowledgements;
import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.consensus.messages.Message;
import dev.arkdb.daemon.consensus.state.Clock;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Member;
import java.util.Comparator;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Passes the primary's role on (E12). The primary holds new writes, lets the successor catch up and
 * names it. It steps down only when the successor's election reaches it, so that nobody else finds
 * the set without a primary and stands in between.
 */
public final class Handover {
  private final Context self;
  private final long term;
  private final Acknowledgements acknowledgements;
  private final long electedAt;
  private @Nullable Member successor;
  private @Nullable Reply<String> asker;
  private long startedAt;
  private long namedAt = Clock.NEVER;
  private long failedAt = Clock.NEVER;

  public Handover(Context self, long term, Acknowledgements acknowledgements) {
    this.self = self;
    this.term = term;
    this.acknowledgements = acknowledgements;
    electedAt = self.clock.now();
  }

  public boolean isUnderWay() {
    return successor != null;
  }

  /** Hands over to the member with this name, or to the best if it is empty. */
  public void request(String name, Reply<String> reply) {
    Member target = name.isEmpty() ? best(member -> true) : self.configuration().named(name);
    if (target != null && target.id() == self.id) {
      reply.done(name);
    } else if (isUnderWay()) {
      reply.failed(Reply.Problem.UNAVAILABLE, "A handover is already under way. Try again.");
    } else if (target == null && !name.isEmpty()) {
      String voters =
          self.configuration().voters().stream()
              .map(Member::name)
              .collect(Collectors.joining(", "));
      reply.failed(
          Reply.Problem.REFUSED,
          "The set has no member \"" + name + "\". Its voters are " + voters + ".");
    } else if (target == null || !canSucceed(target)) {
      String who = target == null ? "No other member is" : "Member " + name + " is not";
      reply.failed(
          Reply.Problem.REFUSED,
          who + " a voter that is up and caught up, so the primary stays. See `ark status`.");
    } else {
      asker = reply;
      start(target, "it was asked to");
    }
  }

  /**
   * Starts a handover that the primary's own state calls for.
   *
   * @param leaving whether a committed dual configuration takes its vote away
   */
  public void consider(boolean leaving) {
    if (isUnderWay() || self.clock.within(failedAt, 1)) {
      return;
    }
    if (leaving || self.standing.isRetiring() || self.log.isNearlyFull()) {
      String reason =
          leaving
              ? "it is losing its vote"
              : self.standing.isRetiring() ? "it is shutting down" : "its disk is nearly full";
      start(best(member -> true), reason);
    } else if (!self.clock.within(electedAt, 3)
        && !self.clock.within(failedAt, 30)
        && self.log.isConfigurationSettled()) {
      int own = requireNonNull(self.configuration().member(self.id)).priority();
      start(
          best(member -> member.priority() > own && !self.peers.of(member).isResting()),
          "that member has a higher priority");
    }
  }

  public boolean hasSuccessor() {
    return isUnderWay() || best(member -> true) != null;
  }

  public void advance() {
    if (successor == null) {
      return;
    }
    Gtid last = self.log.last();
    if (!self.clock.within(startedAt, 1)) {
      end("Member " + successor.name() + " did not take over in time, so the primary stays.");
      failedAt = self.clock.now();
    } else if (self.log.commit().equals(last)
        && acknowledgements.holds(successor.id(), last)
        && self.clock.heartbeatDue(namedAt)) {
      namedAt = self.clock.now();
      self.send(self.peers.of(successor), new Message.TakeOver(term));
    }
  }

  /** The asker is answered once there is a new primary, so that its next request finds one. */
  public void steppedDown() {
    Reply<String> reply = asker;
    if (reply == null) {
      return;
    }
    self.standing.steppedDownOnRequest();
    self.waits.until(
        () -> {
          Peer primary = self.primary();
          if (primary != null) {
            reply.done(self.nameOf(primary));
          }
          return primary != null;
        },
        self.clock.now() + self.clock.timeouts(3),
        () ->
            reply.failed(
                Reply.Problem.UNKNOWN,
                "The primary stepped down, but no other member has taken over. See `ark status`."));
  }

  private void start(@Nullable Member target, String reason) {
    if (target != null) {
      successor = target;
      startedAt = self.clock.now();
      namedAt = Clock.NEVER;
      self.note(
          Effects.Event.HANDING_OVER, "Handing over to " + target.name() + ", because " + reason);
    }
  }

  private void end(String message) {
    if (asker != null) {
      // A naming that is merely late can still take effect.
      asker.failed(namedAt == Clock.NEVER ? Reply.Problem.REFUSED : Reply.Problem.UNKNOWN, message);
    }
    asker = null;
    successor = null;
  }

  private boolean canSucceed(Member member) {
    if (member.id() == self.id || !member.voting()) {
      return false;
    }
    Peer peer = self.peers.of(member);
    return peer.isReachable()
        && peer.isFit()
        && (peer.route().isCurrent(term) || acknowledgements.holds(member.id(), self.log.last()));
  }

  private @Nullable Member best(Predicate<Member> wanted) {
    return self.configuration().members().stream()
        .filter(member -> canSucceed(member) && wanted.test(member))
        .max(
            Comparator.comparing((Member member) -> !self.peers.of(member).isResting())
                .thenComparingInt(Member::priority)
                .thenComparing(member -> acknowledgements.of(member.id())))
        .orElse(null);
  }
}
