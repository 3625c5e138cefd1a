package dev.arkdb.daemon.consensus.state;

import dev.arkdb.daemon.consensus.messages.Greeting;
import dev.arkdb.daemon.consensus.messages.Release;
import dev.arkdb.daemon.log.Gtid;
import dev.arkdb.daemon.log.Member;
import dev.arkdb.daemon.log.stored.MemberNotes;

/**
 * Which set this process speaks for, from which address, and whether it is a copy (M6, M8, R10).
 */
public final class OwnIdentity {
  /** Drawn at random, so a process on a copy of the directory has another. */
  public final long process;

  /** Where this process believes that it listens. */
  public final String address;

  public final Release release;

  private final long id;
  private final ReplicaLog log;
  private final AddressBook addresses;
  private final Clock clock;
  private final long startedAt;
  private long invitingSetId;
  private boolean secluded;

  OwnIdentity(
      long process,
      String address,
      Release release,
      ReplicaLog log,
      AddressBook addresses,
      Clock clock) {
    this.process = process;
    this.address = address;
    this.release = release;
    this.log = log;
    this.addresses = addresses;
    this.clock = clock;
    id = log.storage().storageId();
    startedAt = clock.now();
  }

  /** The set that this member's log names, or else the one that has asked for it, or else 0. */
  public long setId() {
    long logged = log.configuration().setId();
    return logged != 0 ? logged : invitingSetId;
  }

  /** An empty member goes with the first set that asks for it. */
  public void invitedBy(long setId) {
    if (setId() == 0 && log.last().equals(Gtid.ZERO)) {
      invitingSetId = setId;
    }
  }

  public boolean isInvited() {
    return invitingSetId != 0;
  }

  public void forgetInvitation() {
    invitingSetId = 0;
  }

  /** Where this member's configuration puts it. It stays where it was until a move has ended. */
  public String seat() {
    Member old = log.configuration().oldVoter(id);
    Member me = old != null ? old : log.configuration().member(id);
    return me == null ? address : me.address();
  }

  /** Says that the directory is known to be a copy, so that the process must contact nobody. */
  public void seclude() {
    secluded = true;
  }

  public boolean isSecluded() {
    return secluded;
  }

  /** Whether this member's configured address leads to another process with its storage id. */
  public boolean isCopy() {
    Greeting seated = addresses.at(seat());
    return secluded || (seated != null && seated.id() == id && seated.process() != process);
  }

  /**
   * Voters check a candidate's address. An only voter has none, so it tries the address itself. No
   * answer proves nothing, since many a machine cannot dial its own outer address.
   */
  public boolean mayBeCopy() {
    return isCopy() || (hasJustStarted() && isOnlyVoter() && !addresses.isTried(seat()));
  }

  private boolean isOnlyVoter() {
    return log.configuration().isMajority(voter -> voter == id);
  }

  /**
   * Whether this only voter may be a copy whose original is down. What it confirmed would vanish
   * when that returns, so it serves nobody until its address leads to it or a move is recorded.
   */
  public boolean isUnseated() {
    return log.notes().has(MemberNotes.Flag.UNSEATED)
        && isOnlyVoter()
        && !addresses.leadsTo(seat(), process);
  }

  /** Says that the files are on another machine or mount than before, as a disk's snapshot is. */
  public void remounted() {
    if (!seat().equals(address)) {
      log.note(log.notes().with(MemberNotes.Flag.UNSEATED, true));
    }
  }

  /** Says that this process is known to be the member. */
  public void seated() {
    if (log.notes().has(MemberNotes.Flag.UNSEATED)) {
      log.note(log.notes().with(MemberNotes.Flag.UNSEATED, false));
    }
  }

  public boolean hasJustStarted() {
    return clock.within(startedAt, AddressBook.PATIENCE);
  }

  public Greeting greeting() {
    boolean restored = log.configuration().setId() == 0 && !log.last().equals(Gtid.ZERO);
    return new Greeting(process, id, release, restored);
  }
}
