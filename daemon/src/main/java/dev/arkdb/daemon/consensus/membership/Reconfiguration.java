package dev.arkdb.daemon.consensus.membership;

import dev.arkdb.daemon.consensus.commit.Acknowledgements;
import dev.arkdb.daemon.consensus.commit.ConcernCheck;
import dev.arkdb.daemon.consensus.contract.Effects;
import dev.arkdb.daemon.consensus.contract.Reply;
import dev.arkdb.daemon.consensus.contract.WriteConcern;
import dev.arkdb.daemon.consensus.state.Context;
import dev.arkdb.daemon.consensus.state.Peer;
import dev.arkdb.daemon.consensus.state.ReplicaLog;
import dev.arkdb.daemon.data.Author;
import dev.arkdb.daemon.log.Configuration;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Member;
import java.util.ArrayList;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A primary's changes to the configuration (M1, M3, M4, M7, M9, L1). */
public final class Reconfiguration {
  private record Pending(long deadline, Reply<Gtid> reply) {}

  private final Context self;
  private final ReplicaLog log;
  private final long term;
  private final Author author;
  private final Acknowledgements acknowledgements;
  private @Nullable Pending pending;

  public Reconfiguration(
      Context self, long term, Acknowledgements acknowledgements, Author author) {
    this.author = author;
    this.self = self;
    this.log = self.log;
    this.term = term;
    this.acknowledgements = acknowledgements;
  }

  /** Changes from different terms could otherwise have quorums that do not meet (M3). */
  public boolean isSettled() {
    return log.commit().term() == term && log.isConfigurationSettled();
  }

  public void change(Gtid basedOn, Configuration wanted, long deadline, Reply<Gtid> reply) {
    String objection = ConfigurationRules.objection(wanted);
    if (objection != null) {
      reply.failed(Reply.Problem.INVALID, objection);
    } else if (!basedOn.equals(log.configurationGtid())) {
      reply.failed(
          Reply.Problem.OUTDATED,
          "The configuration has changed since " + basedOn + ". Read the status and try again.");
    } else if (!isSettled() || pending != null) {
      reply.failed(
          Reply.Problem.UNAVAILABLE,
          "An earlier change or election is not yet committed. Try again.");
    } else if (log.isFull()) {
      reply.failed(Reply.Problem.UNAVAILABLE, "The primary's disk is full. Make room on it.");
    } else {
      Configuration next = leadingTo(wanted);
      if (mayArrive(wanted, reply) && keepsConcerns(wanted, reply) && canCountOn(next, reply)) {
        append(next, reply.caller());
        pending = new Pending(deadline, reply);
        Member me = wanted.member(self.id);
        if (me != null && me.address().equals(self.identity.address)) {
          self.identity.seated();
        }
      }
    }
  }

  /**
   * The configuration to log. It is dual if the voters change, or if one gets an address that may
   * lead to another process: that replaces a voter, though the storage id stays (M9).
   */
  private Configuration leadingTo(Configuration wanted) {
    Configuration current = self.configuration();
    var oldVoters = new ArrayList<Member>();
    for (Member voter : current.voters()) {
      Member next = wanted.member(voter.id());
      oldVoters.add(
          next != null && keepsItsProcess(voter, next) ? voter.at(next.address()) : voter);
    }
    var dual =
        new Configuration(
            current.setId(), wanted.members(), oldVoters, wanted.concerns(), current.level());
    boolean same =
        voterIds(wanted).equals(voterIds(current))
            && oldVoters.stream().noneMatch(voter -> dual.isMoving(voter.id()));
    return same ? dual.finished() : dual;
  }

  private boolean keepsItsProcess(Member now, Member next) {
    // An only voter is this process wherever it is said to be, unless another answers there.
    boolean alone =
        now.id() == self.id
            && self.configuration().voters().size() == 1
            && self.addresses.nowAt(next.address()) == null;
    return alone
        || now.address().equals(next.address())
        || NewAddressCheck.isAlias(self, now, next);
  }

  private boolean mayArrive(Configuration wanted, Reply<Gtid> reply) {
    String objection = NewAddressCheck.objection(self, wanted);
    if (objection != null) {
      reply.failed(Reply.Problem.REFUSED, objection);
    }
    return objection == null;
  }

  /** Every write to such a collection would fail. One that fails already holds no change back. */
  private boolean keepsConcerns(Configuration wanted, Reply<Gtid> reply) {
    for (Map.Entry<String, String> required : author.requiredConcerns().entrySet()) {
      WriteConcern concern = WriteConcern.parse(required.getKey());
      if (ConcernCheck.objection(concern, wanted) != null
          && ConcernCheck.objection(concern, self.configuration()) == null) {
        reply.failed(
            Reply.Problem.REFUSED,
            ("The collection \"%s\" requires the write concern \"%s\", which could no longer be"
                 + " met. Nothing changed. First give the collection another, with `ark collection"
                 + " set`.")
                .formatted(required.getValue(), concern));
        return false;
      }
    }
    return true;
  }

  /** Raises the feature level to the highest that every member supports (L1). */
  public void raiseLevel() {
    Configuration current = self.configuration();
    int supported = FeatureLevels.supported(self, current.members());
    if (supported > current.level() && isSettled() && pending == null && !log.isFull()) {
      append(current.atLevel(supported), "");
    }
  }

  /**
   * A change that counted on members who cannot answer would stop all writes, and could not be
   * undone.
   */
  private boolean canCountOn(Configuration wanted, Reply<Gtid> reply) {
    Configuration current = self.configuration();
    for (Member voter : wanted.voters()) {
      Member now = current.member(voter.id());
      if (now == null) {
        reply.failed(
            Reply.Problem.REFUSED,
            "Member "
                + voter.name()
                + " is new. Add it without a vote, and give it one when it has caught up.");
        return false;
      }
      if (!now.voting() && !(keepsItsProcess(now, voter) && keepsUp(voter.id()))) {
        reply.failed(
            Reply.Problem.UNAVAILABLE,
            "Member " + voter.name() + " has not caught up, so it cannot vote yet. Try again.");
        return false;
      }
    }
    if (!wanted.isMajority(id -> true)) {
      reply.failed(
          Reply.Problem.REFUSED,
          "A voter does not count while it moves, and the others would be no majority. Nothing"
              + " changed. Move one voter at a time. In a set of two, first take its vote away; in"
              + " a set of one, stop whatever answers at the new address.");
      return false;
    }
    boolean moves = wanted.oldVoters().stream().anyMatch(voter -> wanted.isMoving(voter.id()));
    if (wanted.isDual() && !(moves ? wanted : wanted.finished()).isMajority(this::keepsUp)) {
      reply.failed(
          Reply.Problem.UNAVAILABLE,
          "Too few of the voters that would remain are up and current. Bring them back, or remove"
              + " those that are down first.");
      return false;
    }
    return true;
  }

  private boolean keepsUp(long id) {
    Peer peer = self.peers.get(id);
    return id == self.id
        || (peer != null
            && peer.isReachable()
            && (peer.route().isCurrent(term) || acknowledgements.holds(id, log.commit())));
  }

  /**
   * Moves a change along, whichever primary began it. One that is losing its vote leaves that to
   * its successor.
   */
  public void advance() {
    Configuration current = self.configuration();
    if (current.isDual() && isCommitted() && current.remainsVoter(self.id)) {
      append(current.finished(), "");
    }
    if (pending != null && isSettled()) {
      pending.reply().done(log.configurationGtid());
      pending = null;
    }
  }

  /** Whether the latest configuration is committed, and an entry of this term too. */
  public boolean isCommitted() {
    return log.commit().term() == term && !log.configurationGtid().isAfter(log.commit());
  }

  public void expire() {
    if (pending != null && self.clock.now() >= pending.deadline()) {
      giveUp(pending);
      pending = null;
    }
  }

  /**
   * The caller may stop a removed member once it is answered, so a dual configuration is not
   * enough.
   */
  public void abandon() {
    Pending left = pending;
    if (left == null) {
      return;
    }
    if (!isCommitted()) {
      giveUp(left);
      return;
    }
    boolean moving = self.configuration().isMoving(self.id);
    self.waits.until(
        () -> {
          // A member that the change removes may be told so before it has copied the last entry.
          // One that it moves is heard no more once it has copied that entry.
          boolean over =
              log.isConfigurationSettled()
                  || self.standing.isRemoved()
                  || (moving && !self.configuration().isDual());
          if (over) {
            left.reply().done(log.configurationGtid());
          }
          return over;
        },
        left.deadline(),
        () -> giveUp(left));
  }

  private static void giveUp(Pending change) {
    change
        .reply()
        .failed(
            Reply.Problem.UNKNOWN,
            "The change may or may not take effect. Read the status to find out.");
  }

  private void append(Configuration next, String caller) {
    acknowledgements.follow(self.configuration(), next);
    log.append(self.entry(log.last().next(), next, caller));
    self.peers.follow();
    String members =
        next.members().stream()
            .map(member -> member.name() + (member.voting() ? "" : " (no vote)"))
            .collect(Collectors.joining(", "));
    self.note(
        Effects.Event.RECONFIGURED,
        (next.isDual() ? "Dual configuration " : "Configuration ")
            + log.last()
            + " of level "
            + next.level()
            + ": "
            + members);
  }

  private static Set<Long> voterIds(Configuration configuration) {
    return configuration.voters().stream().map(Member::id).collect(Collectors.toSet());
  }
}
